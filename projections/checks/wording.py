"""What each finding says, and what to do about it, in each language."""

from typing import NamedTuple

from asfiled.domain.text import Text
from asfiled.language import Message

ERRORS = ("unexplained-recalculation", "unknown")
RULES = (
    *ERRORS,
    *("method-gap", "parent-mismatch", "series-break", "partial-recalculation"),
    *("no-figure-moved", "reallocation-imbalance", "key-without-note", "negative-emission", "old-seal"),
)


class Wording(NamedTuple):
    rule: str
    finding: Text
    remedy: Text


def _text(english: str, japanese: str) -> Text:
    return {"en": english, "ja": japanese}


_RECORD = _text(
    "Record the revision that caused it, or correct the figure.",
    "原因となった改訂を記録するか、数値を訂正してください。",
)
_MEND_METHOD = _text(
    "Record the revision that the method lacks, or correct the reported figure.",
    "算定方法に未反映の改訂を記録するか、報告値を訂正してください。",
)
_CHECK_YEARS = _text(
    "Check that both years use the same method and source, and explain the jump in the report.",
    "両年で算定方法と出典が同じか確認し、変動の理由を報告書に記載してください。",
)
_PARTS_DIFFER = _text(
    "Reported as {filed} {unit}, but its parts add up to {other}{percent}; they differ in {years}.",
    "報告値は{filed} {unit}ですが、内訳の合計は{other}です{percent}。不一致は{years}年。",
)

WORDINGS = {
    "old-seal": Wording(
        "old-seal",
        Message(
            "Sealed under earlier rules with {held}, where today's give {today}; they differ in {years}."
        ),
        Message("The seal stands. Open a resubmission to correct it."),
    ),
    "unexplained": Wording(
        "unexplained-recalculation",
        _text(
            "Changed from {previous} to {latest} {unit}{percent} since {since}; no cause for {years}.",
            "{since}年提出の{previous}から{latest} {unit}に変化{percent}。"
            "{years}年の変化に要因の記録がありません。",
        ),
        _RECORD,
    ),
    "partly-unexplained": Wording(
        "unexplained-recalculation",
        _text(
            "Changed from {previous} to {latest} {unit} since {since}; neither its revisions nor its parts "
            "account for {rest} of that. No cause for {years}.",
            "{since}年提出の{previous}から{latest} {unit}に変化。"
            "うち{rest}は改訂でも内訳の変化でも説明できません（{years}年）。",
        ),
        _RECORD,
    ),
    "beyond-total": Wording(
        "unexplained-recalculation",
        _text(
            "What it adds to the national total, such as indirect CO2, changed by {rest} {unit} since "
            "{since}; no cause for {years}.",
            "国の総計に加算される分（間接CO2など）が{since}年提出から{rest} {unit}変化。"
            "{years}年の変化に要因の記録がありません。",
        ),
        _RECORD,
    ),
    "unreported": Wording(
        "unknown",
        _text("Not yet reported for {years}.", "{years}年の値が未報告です。"),
        _text(
            "Import the figures or record a method; if the source has ended, give a notation key.",
            "報告値を取り込むか算定方法を記録してください。排出源がなくなった場合は注釈記号を記入してください。",
        ),
    ),
    "inputs-missing": Wording(
        "unknown",
        _text(
            "Cannot be computed for {years}: it lacks {missing}.",
            "{years}年を算定できません（不足：{missing}）。",
        ),
        _text(
            "Record the missing inputs, or import the figure as reported.",
            "不足している入力値を記録するか、報告値を取り込んでください。",
        ),
    ),
    "unsummed": Wording(
        "unknown",
        _text(
            "Cannot be summed for {years}: it lacks {missing}.",
            "{years}年を合計できません（不足：{missing}）。",
        ),
        _text(
            "Report what it lacks, or the sum itself.",
            "不足している値か、合計値そのものを報告してください。",
        ),
    ),
    "method-gap": Wording(
        "method-gap",
        _text(
            "Reported as {filed} {unit}, but its method gives {other}{percent}; they differ in {years}.",
            "報告値は{filed} {unit}ですが、算定方法による値は{other}です{percent}。不一致は{years}年。",
        ),
        _MEND_METHOD,
    ),
    "concealed-gap": Wording(
        "method-gap",
        _text(
            "Its method, which has confidential inputs, does not give the reported figure in {years}.",
            "秘匿値を含む算定方法による値が、{years}年の報告値と一致しません。",
        ),
        _MEND_METHOD,
    ),
    "parent-mismatch": Wording(
        "parent-mismatch",
        _PARTS_DIFFER,
        _text(
            "Report the missing part, or correct the figure.",
            "欠けている内訳を報告するか、数値を訂正してください。",
        ),
    ),
    "land-mismatch": Wording(
        "parent-mismatch",
        _PARTS_DIFFER,
        _text(
            "Report the missing part, or correct the figure. In LULUCF, look first in tables 4(I) to 4(V), "
            "whose rows may have no code of their own.",
            "欠けている内訳を報告するか、数値を訂正してください。"
            "LULUCFでは、独自のコードを持たない表4(I)～4(V)の行をまず確認してください。",
        ),
    ),
    "gases-mismatch": Wording(
        "parent-mismatch",
        _text(
            "Reported as {filed} {unit}, but its gases add up to {other}{percent}; they differ in {years}.",
            "報告値は{filed} {unit}ですが、ガス別の合計は{other}です{percent}。不一致は{years}年。",
        ),
        _text(
            "Report the missing gas, or check the submission's GWPs.",
            "欠けているガスを報告するか、提出のGWPを確認してください。",
        ),
    ),
    "negative": Wording(
        "negative-emission",
        _text(
            "Is {value} {unit}, where there can be no removal; it is negative in {years}.",
            "吸収が起こりえないのに{value} {unit}です。負の値は{years}年。",
        ),
        _text(
            "Check the signs and the units. In a formula, 70 % is 0.7.",
            "符号と単位を確認してください。算定式では70 %は0.7として扱われます。",
        ),
    ),
    "break": Wording(
        "series-break",
        _text(
            "Jumps from {before} in {last_year} to {after}{unit}{percent}; its usual step is up to {usual}.",
            "{last_year}年の{before}から{after}{unit}に急変{percent}。通常の年間変化は{usual}以内です。",
        ),
        _CHECK_YEARS,
    ),
    "input-break": Wording(
        "series-break",
        _text(
            "Input {name} jumps from {before} in {last_year} to {after}{unit}{percent}; its usual step is up "
            "to {usual}.",
            "入力値{name}が{last_year}年の{before}から{after}{unit}に急変{percent}。通常の年間変化は{usual}以内です。",
        ),
        _CHECK_YEARS,
    ),
    "concealed-break": Wording(
        "series-break",
        _text(
            "Input {name}, which is not shown to reviewers, jumps from the year before.",
            "審査員には非表示の入力値{name}が前年から急変しています。",
        ),
        _CHECK_YEARS,
    ),
    "partial": Wording(
        "partial-recalculation",
        _text(
            "The change of method or factor ({revisions}) reaches {years}, but not {others}.",
            "算定方法・係数の変更（{revisions}）は{years}年に及びますが、{others}年には及んでいません。",
        ),
        _text(
            "Apply it to the whole series, or say in the reason why the other years stand.",
            "全期間に適用するか、他の年を据え置く理由を改訂の理由に記載してください。",
        ),
    ),
    "idle": Wording(
        "no-figure-moved",
        _text("Revision {revision} moved no figure.", "改訂{revision}によって変化した数値がありません。"),
        _text(
            "Check its category, names, gases and years; withdraw it, or make it a baseline if it only "
            "describes.",
            "カテゴリー・名称・ガス・年を確認し、取り下げるか、現状の記述であればbaselineとしてください。",
        ),
    ),
    "imbalance": Wording(
        "reallocation-imbalance",
        _text(
            "Reallocation {revision} nets to {net} kt CO2e ({parts}); it is not zero in {years}.",
            "計上区分の変更{revision}の増減の合計が{net} kt CO2eです（{parts}）。"
            "{years}年でゼロになりません。",
        ),
        _text(
            "Add the category on the other side, or record the rest as a revision of another kind.",
            "相手側のカテゴリーを追加するか、差分を別の種類の改訂として記録してください。",
        ),
    ),
    "not-estimated": Wording(
        "key-without-note",
        _text("{keys} in {years}, with no note.", "{years}年が{keys}ですが、説明がありません。"),
        _text(
            "Say why it is not estimated, for CRT Table 9: under emissions, {key: NE, note: …}.",
            "CRT表9のため、未推計の理由をemissionsに{key: NE, note: …}として記録してください。",
        ),
    ),
    "elsewhere": Wording(
        "key-without-note",
        _text("{keys} in {years}, with no note.", "{years}年が{keys}ですが、説明がありません。"),
        _text(
            "Say where it is included, for CRT Table 9: under emissions, {key: IE, note: …}.",
            "CRT表9のため、計上先をemissionsに{key: IE, note: …}として記録してください。",
        ),
    ),
}
