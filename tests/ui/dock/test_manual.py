from qgis.PyQt.QtCore import QUrl


def test_help_opens_the_manual_and_follows_its_links(user):
    user.press("help")
    manual = user.widget("manual")
    assert manual.page.toPlainText().startswith("A first study")
    assert not manual.page.loadResource(2, QUrl("images/overview.png")).isNull()
    manual.page.anchorClicked.emit(QUrl("saving.md#the-stored-form"))
    assert manual.contents.currentItem().text() == "Saving a study"
    assert manual.page.verticalScrollBar().value() > 0
    manual.close()
