"""The report's own words, which its script puts in place."""

from ..language import tr


def page_words(is_estimate: bool) -> dict[str, str]:
    """Where nothing was restored, none of them may say that it was."""
    return {
        "title": tr("Unblur's report on {folder}"),
        "lead": tr("Nothing was changed: each preview shows what Unblur would do.") * is_estimate,
        "order": tr("The pictures that may need scanning again come first."),
        "unfinished": tr("The run was stopped. Files that it did not reach: {count}."),
        "all": tr("All"),
        "failed": tr("Failed"),
        "declined": tr("Declined"),
        "doubtful": tr("Doubtful"),
        "restored": tr("Can be restored") if is_estimate else tr("Restored"),
        "slight": tr("Slight change"),
        "sharp": tr("Sharp already"),
        "exempt": tr("Not measured"),
        "skipped": tr("Skipped"),
        "declinedTip": tr("Blurred, but Unblur cannot help"),
        "doubtfulTip": tr("It has a warning"),
        "search": tr("Find a name or a word"),
        "sort": tr("Sort"),
        "byNeed": tr("Worst first"),
        "byName": tr("By name"),
        "byBlur": tr("Most blurred first"),
        "byConfidence": tr("Least sure first"),
        "save": tr("Save this list"),
        "count": tr("{shown} of {count}"),
        "none": tr("No picture matches."),
        "more": tr("Show more"),
        "page": tr("{name}, page {number}"),
        "confidence": tr("Confidence {share}."),
        "earlier": tr("From an earlier run."),
        "before": tr("Before"),
        "after": tr("Preview") if is_estimate else tr("After"),
        "unchanged": tr("Unchanged"),
        "whole": tr("The whole picture. The frame marks the part that is shown at 100%"),
        "compare": tr("Compare before and after"),
    }
