"""A report as one HTML file that needs no other."""

import base64
from html import escape
from typing import IO

from fragilis.project.cases import Case, checked
from fragilis.report.blocks import (
    TITLE_ROWS,
    Block,
    Document,
    Figures,
    Grid,
    Heading,
    Headlines,
    Paragraph,
    grids,
)
from fragilis.report.drawing import picture
from fragilis.runtime.progress import SILENT, Progress

_STYLE = """body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; max-width: 62em; margin: 2em auto;
         padding: 0 1em; } h1, h2 { color: #00507d; } h2 { border-bottom: 1px solid #ccd; font-size: 1.15em;
         margin-top: 1.6em; } .byline, .headlines small, .headlines span { color: #555; } .headlines {
         display: flex; flex-wrap: wrap; gap: .8em 2.5em; background: #eef4f8; padding: .8em 1.2em; }
         .headlines b { display: block; font-size: 1.35em; } .figures img { width: 49%; min-width: 20em; }
         .caution { border-left: 4px solid #e69f00; background: #fff4dc; padding: .4em .7em; }
         .notice { border-left: 3px solid #cccccc; padding-left: .7em; } table { border-collapse: collapse;
         margin: 1em 0; font-size: .9em; } caption { text-align: left; font-weight: 600; } th, td { padding:
         .2em .7em; border-bottom: 1px solid #ddd; text-align: left; overflow-wrap: anywhere; } th {
         background: #eef4f8; } .n { text-align: right; white-space: nowrap; font-variant-numeric:
         tabular-nums; } .block { width: 100%; table-layout: fixed; font-size: 1em; }
         .block td { border: 1px solid #555; height: 3em; vertical-align: top; } .block small { display:
         block; color: #555; } .logo { float: right; max-width: 14em; max-height: 5em; } .figures img, tr,
         .caution { break-inside: avoid; } @page { @bottom-right { content: counter(page) " of "
         counter(pages); } } colgroup + colgroup { border-left: 1px solid #555; }
         """


def _row(tag: str, cells: list[str], numeric: list[bool]) -> str:
    return (
        "<tr>"
        + "".join(f"<{tag}{' class=n' * right}>{escape(cell)}</{tag}>" for cell, right in zip(cells, numeric))
        + "</tr>"
    )


def _column_groups(grid: Grid) -> str:
    return f"<colgroup span={len(grid.numeric) // grid.parts}></colgroup>" * grid.parts


def _block(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"<h{level}>{escape(text)}</h{level}>"
        case Paragraph(text, is_notice, is_caution, lead):
            words = f"<b>{escape(lead)}</b> " * bool(lead) + escape(text)
            return f"<p{' class=caution' if is_caution else ' class=notice' * is_notice}>{words}</p>"
        case Headlines(items):
            parts = (
                f"<div><span>{escape(i.label)}</span><b>{escape(i.value)}</b><small>{escape(i.detail)}</small></div>"
                for i in items
            )
            return f"<div class=headlines>{''.join(parts)}</div>"
        case Figures(items):
            images = (
                (
                    f'<img alt="{escape(f.title)}" '
                    f'src="data:image/svg+xml;base64,{base64.b64encode(picture(f, "svg")).decode()}">'
                )
                for f in items
            )
            return f"<div class=figures>{''.join(images)}</div>"
        case Grid(caption, header, rows, numeric):
            body = "\n".join(
                [*[_row("th", header, numeric)] * bool(header), *(_row("td", row, numeric) for row in rows)]
            )
            return f"<table><caption>{escape(caption)}</caption>{_column_groups(block)}\n{body}</table>"


def _title_block(cells: dict[str, str]) -> str:
    def cell(name: str, span: int) -> str:
        return f"<td colspan={span}><small>{name}</small><bdi>{escape(cells.get(name, ''))}</bdi></td>"

    rows = (f"<tr>{''.join(cell(*own) for own in row)}</tr>" for row in TITLE_ROWS)
    return f"<table class=block>{''.join(rows)}</table>"


def write_html(document: Document, stream: IO[bytes], progress: Progress = SILENT) -> None:
    title = escape(document.title)
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta '
        f'charset="utf-8"><title>{title}</title><style>{_STYLE}</style></head><body>'
    ]
    if document.logo:
        logo = base64.b64encode(document.logo).decode()
        parts.append(f'<img class=logo alt="Logo" src="data:image/png;base64,{logo}">')
    parts.append(
        f"<h1>{title}</h1><p class=byline>{escape(document.byline)}</p>{_title_block(document.cells)}"
    )
    for index, block in enumerate(document.blocks):
        progress(index / len(document.blocks), "Writing the report")
        parts.append(_block(block))
    stream.write("\n".join([*parts, "</body></html>\n"]).encode(errors="replace"))


def case_html(case: Case) -> str:
    """A case's headline, cautions and first table, for a notebook, which has styles of its own."""
    result = checked(case)
    rows = [[item.label, item.value, item.detail] for item in case.presentation.headline]
    blocks: list[Block] = [Paragraph(result.method, lead=case.name), Grid("", [], rows, [False] * 3)]
    blocks += [Paragraph(notice.text, lead="⚠ Caution:") for notice in result.cautions]
    tables = [table for table in case.presentation.tables if not table.bulk]
    blocks += grids(tables[0]) if tables else ()
    return "\n".join(map(_block, blocks))
