"""The recalculation chapter of a national inventory document."""

from collections.abc import Iterator

from asfiled.domain.identifiers import show_years
from asfiled.domain.text import in_language
from asfiled.formats.document import Document, Paragraph
from asfiled.formats.layouts.chapter.categories import by_category, unexplained
from asfiled.formats.layouts.chapter.tables import ChapterTables
from asfiled.formats.layouts.chapter.totals import largest_causes, national_totals
from asfiled.formats.layouts.common.numbering import numbered
from asfiled.formats.layouts.common.parts import chosen, items, section, subtitle
from asfiled.formats.layouts.words import Words
from asfiled.projections.queries.answer import EVERYTHING, Selection
from asfiled.projections.reports.chapter import Chapter, ChapterScope
from asfiled.projections.view import InventoryView

USUAL = ChapterScope()


def chapter(
    view: InventoryView,
    previous: object,
    latest: object,
    selection: Selection = EVERYTHING,
    scope: ChapterScope = USUAL,
    *,
    lang: str = "en",
    plots: bool = True,
) -> Document:
    """Return the chapter. Leave out the `plots` for a format that cannot show them."""
    overview, say = Chapter(view, previous, latest, selection, scope), Words(lang)
    tables = ChapterTables(overview, say)
    # The categories come first here, so that the reasons are numbered in the order in which they are told.
    categories = [*by_category(tables)]
    blocks = [
        *section(say("Effect on the national totals", "総排出量への影響"), national_totals(tables, plots)),
        *section(say("The largest causes", "主な要因"), largest_causes(tables, plots)),
        *section(say("Recalculations by category", "カテゴリー別の再計算"), categories),
        *section(say("What is unexplained", "未説明の差"), unexplained(tables)),
    ]
    notes = [in_language(note, lang) for note in overview.notes()]
    opening = [Paragraph(_introduction(overview, say)), *items(notes)]
    before, after = map(say.submission, overview.missing_cells)
    return Document(
        say("Recalculations", "再計算"),
        subtitle(
            view, say, say(f"{after} against {before}", f"{before}と{after}の比較"), chosen(say, selection)
        ),
        [*opening, *numbered(blocks, say), *section(say.heading("notes"), items(_legend(tables)))],
        lang,
    )


def _introduction(overview: Chapter, say: Words) -> str:
    comparison, years = overview.comparison, show_years(overview.common_years)
    gwp = say("each submission's own", "各提出時") if comparison.as_filed else comparison.latest.record.gwp
    return say(
        f"This chapter compares the years that both submissions cover, {years}. Figures are in kt CO2e, in "
        f"{gwp} GWPs. Emissions are positive and removals negative.",
        f"本章では、両提出が対象とする{years}年の値を比較する。単位はkt CO2e（{gwp}のGWP）で、"
        "排出を正、吸収を負で示す。",
    )


def _legend(tables: ChapterTables) -> Iterator[str]:
    say = tables.say
    if "computed" in tables.styles:
        yield say(
            "Computed: the effect was worked out by applying the revisions one by one.",
            "計算値：改訂を順に適用して求めた影響量。",
        )
    if "stated" in tables.styles:
        yield say(
            "Stated: the rest of the difference, put down to revisions whose effect cannot be worked out.",
            "理由のみ：影響量を計算できない改訂に、残りの差を帰属させたもの。",
        )
    if any((each.category_id, each.gas) in tables.overview.key_series for each in tables.overview.changed):
        yield say(
            "Key category: it is, or lies within, one that is key by level or trend in the latest submission "
            "(IPCC Approach 1).",
            "キーカテゴリー：最新提出のレベル評価またはトレンド評価（IPCCアプローチ1）による。その内訳も含む。",
        )
    if tables.overview.options.split == "shapley":
        yield say(
            "Causes that interact share their effect by its average over all their orders (Shapley shares).",
            "相互に作用する要因の影響量は、すべての適用順序の平均（シャープレイ値）で配分した。",
        )
    yield say(
        "A difference is latest minus previous. Its percentage is of the previous figure, so the sign turns "
        "for a net removal.",
        "差は最新値から前回値を引いたもの。変化率は前回値に対する比のため、純吸収では差と符号が逆になる。",
    )
    yield say(
        "Figures are rounded, so they may not add up exactly.", "四捨五入のため、合計が一致しないことがある。"
    )
    yield from tables.marks.legend()
    yield from tables.reasons.legend()
