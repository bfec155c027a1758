"""Export the lessons of the course as notebooks for students, without solutions."""

import json
import re
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from evostruct import resources
from evostruct.book.plan import refuse_inside_book
from evostruct.errors import InputError
from evostruct.sources import notebooks
from evostruct.sources.notebooks import Cell

_DIRECTIVE = re.compile(r"^(`{3,})\{([\w-]+)\} *(.*)\n((?::.*\n)*)((?s:.*?))^\1$", re.MULTILINE)
_ROLE = re.compile(r"\{(?:doc|term)\}`([^`<]*?)\s*(?:<[^`>]*>)?`")


def configure(parser: ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "--out", default="lessons", metavar="DIR", help="where to write them (default: lessons)"
    )
    parser.add_argument("--force", action="store_true", help="replace notebooks already in DIR")


def execute(args: Namespace) -> int:
    """Write one notebook for each lesson."""
    lessons, out = sorted((resources.BOOK / "course").glob("*.ipynb")), Path(args.out)
    refuse_inside_book(out)
    present = [lesson.name for lesson in lessons if (out / lesson.name).exists()]
    if present and not args.force:
        raise InputError(
            f"{out} already holds {', '.join(present)}, perhaps with a student's work. "
            "Choose another --out, or replace them with --force."
        )
    try:
        out.mkdir(parents=True, exist_ok=True)
        for lesson in lessons:
            notebook = for_students(json.loads(lesson.read_text(encoding="utf-8")), lesson.stem)
            text = json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
            (out / lesson.name).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write to {out}: {error.strerror}") from None
    print(f"Wrote {len(lessons)} lessons to {out}. Open them in JupyterLab.")
    return 0


def for_students(notebook: dict[str, Any], name: str) -> dict[str, Any]:
    """The notebook without outputs, with an empty cell for each solution, in plain Markdown."""
    cells, exercises, in_solution = [], 0, False
    for cell in notebook["cells"]:
        text = notebooks.source(cell)
        if "```{solution-start}" in text:
            in_solution = True
            cells.append(_code({"id": cell["id"], "metadata": {}}, "# Your answer\n"))
        if in_solution:
            in_solution = "```{solution-end}" not in text
        elif cell["cell_type"] == "code":
            cells.append(_code(cell, text))
        else:
            exercises += "```{exercise}" in text
            number = f"{name.partition('-')[0].lstrip('0')}.{exercises}"
            cells.append(cell | {"source": _plain_markdown(text, number)})
    return notebook | {"cells": cells}


def _code(cell: Cell, text: str) -> Cell:
    folded = {"jupyter": {"source_hidden": True}} if notebooks.tagged(cell, "hide-input") else {}
    blank: Cell = {"cell_type": "code", "execution_count": None, "outputs": [], "source": text}
    return cell | blank | {"metadata": cell["metadata"] | folded}


def _plain_markdown(text: str, exercise: str) -> str:
    """Rewrite the book's boxes and links, which Jupyter would show as code."""

    def box(match: re.Match[str]) -> str:
        _, kind, title, _, body = match.groups()
        if kind == "exercise":
            return f"### Exercise {exercise}: {title}\n\n{body.strip()}"
        lines = [f"**{title or kind.capitalize()}**", "", *body.strip().splitlines()]
        return "\n".join(f"> {line}".rstrip() for line in lines)

    return _ROLE.sub(r"*\1*", _DIRECTIVE.sub(box, text))
