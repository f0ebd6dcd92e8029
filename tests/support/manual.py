import re

from tests.support.processes import ROOT


def blocks(page, language):
    """The page's fenced examples in that language."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
