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
    "propagated": (
        "Uncertainty is ± % at 95 %, by error propagation (IPCC Approach 1). Inputs are independent of one "
        "another; the cells of one input err together.",
        "不確実性は誤差伝播法（IPCCアプローチ1）による95%信頼区間（±%）です。入力値は互いに独立とし、"
        "同じ入力値の各セルは完全に相関するものとしています。",
    ),
    "simulated": (
        "Uncertainty is half the 95 % interval, in %, of {0} draws with seed {1} (IPCC Approach 2). Inputs "
        "are lognormal and independent of one another; the cells of one input err together.",
        "不確実性はモンテカルロ法（IPCCアプローチ2、試行{0}回、シード{1}）による95%区間の半幅（%）です。"
        "入力値は互いに独立な対数正規分布とし、同じ入力値の各セルは完全に相関するものとしています。",
    ),
    "no-uncertainty": (
        "Where a figure has no uncertainty, `missing` names the inputs that state none (`uncertainty: 0` "
        "means exact) and the categories whose figure no method gives.",
        "不確実性が空欄の値については、不確実性が未設定の入力値（誤差がなければ uncertainty: 0）と、"
        "算定方法から数値を再現できないカテゴリーを missing に示します。",
    ),
    "cannot-vary": (
        "A formula gives no figure when these vary as far as their uncertainty: {0}. Years, counts of years "
        "and RothC's cover need `uncertainty: 0`; others may leave their valid range.",
        "次の入力値は、不確実性の幅で変動させると算定式を評価できません：{0}。年、年数及びRothCの植被には "
        "uncertainty: 0 を指定してください。その他の入力値は有効範囲を外れている可能性があります。",
    ),
    "uncertainty-withheld": (
        "The uncertainty of {0}, and of the sums above, is withheld: it could reveal a confidential value.",
        "{0}及びそれを含む合計の不確実性は、秘匿値が推定されるおそれがあるため表示しません。",
    ),
    "only-ghg": (
        "Some categories were filed as all gases together: see --gas GHG.",
        "全ガス合計でのみ報告されたカテゴリーがあります（--gas GHG）。",
    ),
    "confidential": ("C stands for a confidential value.", "Cは秘匿値を表します。"),
    "trace-concealed": (
        "C stands for a confidential value, or for one that would give it away.",
        "Cは秘匿値、またはそれを逆算できる値を表します。",
    ),
    "trace-cut": (
        "The tree is cut where it says so. For more, trace a lower category or raise --limit.",
        "表示を省略した箇所があります。下位のカテゴリーを追跡するか、--limitを大きくしてください。",
    ),
    "cut-branches": ("{0} more beneath, not shown", "下位の{0}件を省略"),
    "cut-cells": ("{0:,} of its {1:,} cells not shown", "{1:,}セルのうち{0:,}セルを省略"),
    "not-summed": (
        "Not in this sum (memo items, or reconstructed later): {0}.",
        "合計に含まれないもの（メモ項目または事後の再構成値）：{0}。",
    ),
    "copied": ("Copied from submission {0}.", "{0}年提出からの複製です。"),
    "first": (
        "No submission precedes {0}, so no recalculation was checked.",
        "{0}年提出より前の提出がないため、再計算は点検していません。",
    ),
    "no-trend": (
        "With one year only there is no trend assessment.",
        "対象が1年のみのため、トレンド評価は行っていません。",
    ),
    "base-unknown": (
        "The base year and the trend are not assessed, so more categories may be key. Unknown in {0}: {1}.",
        "基準年とトレンドは評価しておらず、他にもキーカテゴリーがあり得ます。{0}年に不明な値：{1}。",
    ),
    "zero-base": (
        "A total is zero in {0}, so there is no trend to assess against it.",
        "{0}年の合計がゼロのため、それに対するトレンド評価は行っていません。",
    ),
    "unranked": (
        "The ranked series add up to {0} kt CO2e, but the national total is {1}: the ranking may be wrong.",
        "評価対象の合計は{0} kt CO2eですが、国の総計は{1}です。順位が正しくない可能性があります。",
    ),
    "not-compared": (
        "Submission {0} cannot be assessed alike, so none is shown as having entered or left.",
        "{0}年提出は同じ条件で評価できないため、追加・除外は示していません。",
    ),
    "gases-unranked": (
        "Submission {0} has no figures for {1}. If the Party emits any, this ranking is of the rest only.",
        "{0}年提出には{1}の値がありません。排出がある場合、この順位は残りのガスのみによるものです。",
    ),
    "recut": (
        "Categories that {0} gives in more or less detail are not shown as having entered or left.",
        "{0}年提出と区分の細かさが異なるカテゴリーは、追加・除外として示していません。",
    ),
    "verdict-open": (
        "Where a figure is unknown or partial, the verdict is left empty.",
        "値が不明または一部のみのカテゴリーは、判定を空欄としています。",
    ),
    "unexplained": ("No revision accounts for this.", "該当する改訂の記録がありません。"),
    "gwp": ("The GWPs changed from {0} to {1}.", "GWPを{0}から{1}に変更した。"),
}


def note(name: str, *values: object) -> Text:
    english, japanese = _NOTES[name]
    return {"en": english.format(*values), "ja": japanese.format(*values)}
