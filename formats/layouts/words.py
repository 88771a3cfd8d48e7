"""Words in English and Japanese.

A layout takes `say = Words(answer.lang)`, and gives its own phrases in both languages where it uses them:
`say("Largest changes", "主な変化")`. `say.term("activity-data")` has the vocabulary that layouts share.
"""

from collections.abc import Iterable
from dataclasses import dataclass

_JAPANESE = {
    # Columns.
    "after": "変更後",
    "author": "記録者",
    "basis": "根拠",
    "before": "変更前",
    "categories": "カテゴリー",
    "category": "カテゴリー",
    "cause": "要因",
    "difference": "差",
    "effect": "影響量",
    "explanation": "説明",
    "gas": "ガス",
    "imports": "取込",
    "inventory": "インベントリ",
    "key": "注釈記号",
    "kind": "種別",
    "labels": "区分",
    "latest": "最新",
    "message": "内容",
    "missing": "不足",
    "name": "名称",
    "notes": "注",
    "previous": "前回",
    "reason": "理由",
    "reasons": "理由",
    "reference": "出典",
    "revision": "改訂",
    "revisions": "改訂",
    "rule": "規則",
    "severity": "重要度",
    "state": "状態",
    "submission": "提出",
    "submissions": "提出",
    "uncertainty": "不確実性",
    "unit": "単位",
    "value": "値",
    "year": "年",
    "years": "対象年",
    # Kinds of revision.
    "activity-data": "活動量",
    "baseline": "既存の方法の記録",
    "correction": "誤りの訂正",
    "emission-factor": "排出係数",
    "method": "算定方法",
    "new-source": "新規排出源",
    "new-year": "新しい年",
    "reallocation": "計上区分の変更",
    # Where a figure or an effect comes from.
    "computed": "計算値",
    "reconstructed": "再構成値",
    "reported": "報告値",
    "stated": "理由のみ",
    "unexplained": "未説明",
    "unknown": "不明",
    # States.
    "added": "追加",
    "draft": "作成中",
    "key-changed": "注釈記号の変更",
    "late": "事後記録",
    "memo": "メモ項目",
    "partial": "一部のみ",
    "past": "過去の提出",
    "recalculated": "再計算",
    "removed": "削除",
    "sealed": "確定済み",
    "unchanged": "変化なし",
    "withdrawn": "撤回済み",
    "yes": "はい",
    "no": "いいえ",
}


@dataclass(frozen=True)
class Words:
    lang: str = "en"

    def __call__(self, english: str, japanese: str) -> str:
        return japanese if self.lang == "ja" else english

    def term(self, name: str) -> str:
        """Return a column's name, a kind, a basis or a state, as running text."""
        english = name.replace("-", " ").replace("_", " ")
        return self(english, _JAPANESE.get(name, english))

    def heading(self, name: str) -> str:
        """Return a term as the heading of a column."""
        words = self.term(name)
        return words[:1].upper() + words[1:]

    def submission(self, name: str) -> str:
        """Name a submission so that nobody takes it for a year of emissions."""
        return self(f"submission {name}", f"{name}年提出" if name.isdecimal() else f"{name}提出")

    def count(self, number: int, one: str, several: str, japanese: str) -> str:
        """Return `3 cells`, for `count(3, "cell", "cells", "セル")`."""
        return self(f"{number:,} {one if number == 1 else several}", f"{number:,}{japanese}")

    def list(self, items: Iterable[str], most: int | None = None) -> str:
        """Join items with commas; those beyond `most` are counted."""
        every = [*items]
        text = self(", ", "、").join(every[:most])
        rest = len(every) - len(every[:most])
        return text + self(f" and {rest:,} more", f"ほか{rest:,}件") if rest else text

    def aside(self, text: str, remark: str) -> str:
        """Put a remark, if there is one, in brackets after a text."""
        return self(f"{text} ({remark})", f"{text}（{remark}）") if remark else text

    def sentences(self, *sentences: str) -> str:
        return self(" ", "").join(filter(None, sentences))
