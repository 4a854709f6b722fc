from dataclasses import replace

from pcenter_core.verification import verify_result


def rejected(demand, result, options, **forged):
    """The names of the checks that reject the result with some fields forged. With none, all must confirm."""
    verdict = verify_result(demand, replace(result, **forged), **options)
    assert forged or verdict.status == "confirmed", verdict
    return {check.name for check in verdict.checks if check.status == "rejected"}
