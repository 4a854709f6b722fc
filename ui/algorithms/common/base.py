"""What every algorithm shares: layers are opened before the run, and refusals are plain messages."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar
from weakref import WeakSet

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingProvider,
)
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon

from ...deferred import core
from ...dependencies import missing_message
from ...options.kinds import Cost
from ...options.option import Listing, Option
from .parameters import definitions

if TYPE_CHECKING:
    from ...inputs.request import Inputs

ICON = str(Path(__file__).parents[3] / "icons" / "pcenter.svg")

Values = dict[str, Any]
Work = Callable[[Values, QgsProcessingContext, QgsProcessingFeedback], Values]


class Algorithm(QgsProcessingAlgorithm):
    key: str
    listing: Listing
    options: tuple[Option, ...]
    reading: Callable[[], Inputs]
    _refusal = ""
    _feedback: QgsProcessingFeedback | None = None
    _copies: ClassVar[WeakSet[Algorithm]] = WeakSet()

    def __init__(self, *arguments: Any) -> None:
        super().__init__()
        self._arguments = arguments

    @classmethod
    def release_copies(cls, provider: QgsProcessingProvider) -> None:
        """Dialogs and runs keep their copies after the provider has gone, and would crash QGIS on it."""
        for copy in list(cls._copies):
            if not sip.isdeleted(copy) and copy.provider() is provider:
                copy.setProvider(None)
                if copy._feedback is not None:
                    copy._feedback.cancel()

    def read(self, parameters: Values, context: QgsProcessingContext) -> Work:
        """Runs on the layers' thread. It returns the rest of the run, which may be on another thread."""
        raise NotImplementedError

    def copy_inputs(self, feedback: QgsProcessingFeedback) -> Inputs:
        """Runs the `reading` that `read` left, where Cancel can be pressed."""
        from ....pcenter_core.internal import stoppable
        from ...threads import in_plain_thread

        def copy() -> Inputs:
            with stoppable(feedback.isCanceled):
                return self.reading()

        try:
            return in_plain_thread(copy)
        finally:
            del self.reading  # it holds the files open

    def createInstance(self) -> Algorithm:
        copy = type(self)(*self._arguments)
        self._copies.add(copy)
        return copy

    def name(self) -> str:
        return self.key

    def displayName(self) -> str:
        return self.listing.title

    def tags(self) -> list[str]:
        return self.listing.tags.split(",")

    def shortHelpString(self) -> str:
        return self.listing.help

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        for definition in definitions(self.options):
            self.addParameter(definition)

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def canExecute(self) -> tuple[bool, str]:
        missing = missing_message()
        return missing is None, missing or ""

    def checkParameterValues(self, parameters: Values, context: QgsProcessingContext) -> tuple[bool, str]:
        """Lets a cost be text with a unit or a decimal comma, which is judged once the travel is known."""
        costs = (one.parameter.id for one in self.options if one.parameter and isinstance(one.kind, Cost))
        typed = [name for name in costs if isinstance(parameters.get(name), str) and parameters[name]]
        parameters = {**parameters, **dict.fromkeys(typed, 1.0)}
        accepted, message = super().checkParameterValues(parameters, context)
        if accepted or missing_message():
            return accepted, message
        from .unopened import why_unopened

        refused = [
            parameters.get(definition.name())
            for definition in self.parameterDefinitions()
            if definition.type() in ("source", "multilayer")
            and not definition.checkValueIsAcceptable(parameters.get(definition.name()), context)
        ]
        return False, why_unopened(refused, context) or message

    def prepareAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        # Raised from here, a refusal would reach a script only as "There were errors".
        self._refusal = missing_message() or ""
        if not self._refusal:
            self._work, self._refusal = _attempt(lambda: self.read(parameters, context))
        return True

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback | None
    ) -> Values:
        if not self._refusal:
            listener = self._feedback = feedback or QgsProcessingFeedback()
            try:
                outputs, self._refusal = _attempt(lambda: self._work(parameters, context, listener))
            finally:
                self._feedback = self._work = None
        if self._refusal:
            raise QgsProcessingException(self._refusal)
        return outputs


def _attempt(action: Callable[[], Any]) -> tuple[Any, str]:
    """What the action returns, or why it was refused."""
    try:
        return action(), ""
    except (core.PCenterError, QgsProcessingException) as error:
        return None, str(error)
