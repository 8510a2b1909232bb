"""An answer that settles nothing is an error, since the user believes that it does."""

from ..errors import UsageError
from ..read.ledger.retyped import VALUE_QUESTION
from ..read.words.lexicon import parse_meaning
from ..records import BAD_ANSWER, Answer, Finding
from .answers import Answers
from .findings import Findings, Found


def refuse_invalid_answers(answers: Answers, findings: Findings) -> None:
    for asked in findings.asked():
        if (answer := answers.unused(asked.device, asked.question)) is None:
            continue
        reason = answers.invalid.get(asked.question) or _why_not(answer, asked)
        message = f"“{answer}” is no answer to {asked.question}, which stays open. {reason[0].upper()}{reason[1:]}"
        file, sheet, cell = answer.place if isinstance(answer, Answer) else ("", asked.sheet, asked.cell)
        finding = Finding("error", BAD_ANSWER, message, sheet, cell, "", file, "", asked.question, asked.choices)
        findings.keep(finding, asked.device, asked.file, elsewhere=file)


def _why_not(answer: str, asked: Found) -> str:
    if asked.question.startswith(VALUE_QUESTION):
        return f"With it, {asked.message}"
    try:
        parse_meaning(answer)
    except UsageError as error:
        return str(error).partition(". ")[2]
    return "Pick one of its choices."
