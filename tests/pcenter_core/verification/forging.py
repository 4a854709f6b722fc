from dataclasses import replace

from pcenter_core.verification import verify_result


def rejected(demand, result, options, **forged):
    """The names of the checks that reject the result with some fields forged. With none, all must confirm."""
    verdict = verify_result(demand, replace(result, **forged), **options)
    assert forged or verdict.status == "confirmed", verdict
    return {check.name for check in verdict.checks if check.status == "rejected"}


def without_centers(result, **forged):
    """Then only the certificate can show that an upper bound is false."""
    blank = dict.fromkeys(("chosen", "assigned", "distances", "loads", "mean_distance", "percentiles"))
    return replace(result, centers=result.centers[:0], covered_share=0, **blank, **forged)
