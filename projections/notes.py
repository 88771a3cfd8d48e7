"""What answers tell their reader, in each language."""

from asfiled.domain.text import Text

_NOTES = {
    "partial": (
        "This inventory holds excerpts only: nothing is summed, and a gap is never shown as a change.",
        "このインベントリは抜粋のみを収録しています。合計は行わず、欠落を変化として示すこともありません。",
    ),
    "draft": (
        "Submission {0} is a draft: its figures may still change.",
        "{0}年提出は作成中であり、数値は変わる可能性があります。",
    ),
    "past": (
        "The figures filed in {0} are not at hand. What shows is reconstructed from its methods.",
        "{0}年提出の報告値は収録されていません。表示される値は算定方法から再構成したものです。",
    ),
    "restated": (
        "Both submissions are expressed in the {1} GWPs of the latest; the previous was filed in {0}.",
        "両提出とも最新提出の{1}のGWPで表示しています（前回提出は{0}）。",
    ),
    "as-filed": (
        "Each submission keeps its own GWPs ({0}, then {1}); the change of GWPs is the cause 'gwp'.",
        "各提出は提出時のGWP（{0}、{1}）のままです。GWPの変更は要因「gwp」として示します。",
    ),
    "baskets": (
        "{0}: filed in CO2e only, so not restated in other GWPs. Part of any difference comes of the GWPs.",
        "{0}はCO2換算でのみ報告されているため、他のGWPに換算し直していません。差の一部はGWPの変更によるものです。",
    ),
    "co2e-only": ("{0}: known in CO2e only, in the {1} GWPs.", "{0}はCO2換算（{1}のGWP）でのみ得られます。"),
    "ar6": (
        "AR6 methane is taken as 27.9, with no split into fossil (29.8) and non-fossil (27.0).",
        "AR6のメタンのGWPは27.9とし、化石由来（29.8）と非化石由来（27.0）を区別していません。",
    ),
    "rounded": (
        "Figures of {0} come from a file saved with fewer digits; a difference within that rounding is none.",
        "{0}年提出の数値は桁数を減らして保存されたファイルによるため、その丸めの範囲内の差は変化として扱いません。",
    ),
    "silent": (
        "Submission {0} has no filed figures for {1}, so those cannot be compared.",
        "{0}年提出には{1}の報告値がないため、比較できません。",
    ),
    "sum-lacks": (
        "Submission {0} has no figures for {1}: its GHG sums are not totals of all gases.",
        "{0}年提出には{1}の値がないため、GHGの合計は全ガスの合計ではありません。",
    ),
    "plain-split": (
        "These keep the split in recorded order, as some order of their causes cannot be evaluated or there "
        "are over 12: {0}.",
        "次の系列は、評価できない要因の組合せがあるか要因が12を超えるため、記録順の配分のままです：{0}。",
    ),
    "only-ghg": (
        "Some categories were filed as all gases together: see --gas GHG.",
        "全ガス合計でのみ報告されたカテゴリーがあります（--gas GHG）。",
    ),
    "confidential": ("C stands for a confidential value.", "Cは秘匿値を表します。"),
    "unexplained": ("No revision accounts for this.", "該当する改訂の記録がありません。"),
    "gwp": ("The GWPs changed from {0} to {1}.", "GWPを{0}から{1}に変更した。"),
}


def note(name: str, *values: object) -> Text:
    english, japanese = _NOTES[name]
    return {"en": english.format(*values), "ja": japanese.format(*values)}
