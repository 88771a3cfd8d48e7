"""Two ledgers that differ only in drafts and secrets must answer a reviewer alike, on every route and page.

Both are made up, by the same commands at the same times. Their secrets are drawn from different seeds, in
powers of two where they must cancel out to the same filed figures.
"""

import random
import re
from datetime import UTC, datetime, timedelta
from itertools import count
from string import Template
from types import SimpleNamespace

import pytest
import time_machine
from served import API, load_filed, rows, serving
from visiting import Visitor
from walking import get_routes, walk

import asfiled

QUESTION = "Q-912601"
"""The id of the question that `build` adds."""
START = datetime(2026, 1, 1, tzinfo=UTC)

# 1.A is public. 1.B has a confidential input. 2.B is filed as C, and so is 2.D, above its part's method.
FIRST = """
inventory: {id: XYZ, name: Made-up}
submissions: [{id: 2019, gwp: AR4, years: 1990-2001, past: true}, {id: 2020, gwp: AR4, years: 1990-2001}]
categories: [{code: "1"}, {code: 1.A}, {code: 1.B}, {code: "2"}, {code: 2.B}, {code: 2.C}, {code: 2.D}]
revisions:
  - {id: boilers, submission: 2020, category: 1.A, kind: new-source, reason: Fuel times a factor.,
     inputs: {fuel: {unit: TJ, values: {1990-2001: 1000}, uncertainty: 5},
              ef: {unit: t CO2/TJ, value: 70, uncertainty: 3}},
     emissions: {CO2: fuel * ef}}
  - id: refinery
    submission: 2020
    category: 1.B
    kind: new-source
    reason: The plants' own figures.
    inputs:
      crude: {unit: kt, by: plant, confidential: true, uncertainty: 2, note: Secret $n0.,
              values: {$plant: {1990-1995: $early_crude, 1996-2001: $late_crude}, $closed: $n1}}
      ef: {unit: kg CO2/t, values: {1990-1995: $early_ef, 1996-2001: $late_ef}, uncertainty: 10}
    formulas: {refined: 'pick(crude, plant, "$plant") * $scale'}
    emissions: {CO2: refined * ef / $scale}
    description:
      trend: Secret $n0.
      symbols: {crude: P_$plant, refined: R_$closed}
      dimensions: {plant: {name: Secret $n0, symbol: p_$n1, labels: {$plant: Secret $n2}}}
      plots: [crude]
  - {id: acid, submission: 2019, category: 2.B, kind: baseline, reason: One producer.,
     inputs: {made: {unit: kt, values: {1990-1995: $n2, 1996-2001: $n3}, uncertainty: 2},
              ef: {unit: t N2O/t, value: $n4, uncertainty: 5}},
     emissions: {N2O: made * ef}}
"""
# 2020v2 stays a draft. The seal of 2021 rests on its fuel of 1992, and overrides or never reads the rest.
EARLIER_DRAFT = """
revisions:
  - {id: secret-early, submission: 2020v2, category: 1.A, kind: correction, reason: Secret $n5.,
     inputs: {fuel: {values: {1990: $n5, 1992: 1200}}, ef: {value: $n6}, secret_$n6: {unit: "1", value: $n7}},
     emissions: {CO2: fuel * ef * $n8}, code: 1.X$n8,
     description: {source: Secret $n5., symbols: {fuel: F_$n6}}}
"""
SECOND = """
submissions: [{id: 2021, gwp: AR4, years: 1990-2001}]
revisions:
  - {id: survey, submission: 2021, category: 1.A, kind: activity-data, reason: A new survey.,
     inputs: {fuel: {values: {1990: 1100}}, ef: {unit: t CO2/TJ, value: 72, uncertainty: 3}},
     emissions: {CO2: fuel * ef}, code: 1.E}
  - {id: remark, submission: 2021, category: 1.A, kind: correction, reason: A remark.}
  - {id: recount, submission: 2021, category: 1.B, kind: activity-data, reason: A recount.,
     inputs: {crude: {by: plant, values: {$plant: {1990: $recounted_crude}}}}}
  - {id: abated, submission: 2021, category: 2.B, kind: emission-factor, reason: A new catalyst.,
     inputs: {ef: {value: $n9}}}
  - {id: moved-output, submission: 2021, category: 2.B, kind: reallocation, reason: Output moved.,
     inputs: {made: {values: {1990-2001: $n10}}}}
"""
LATE = """
categories: [{code: 2.D.1}, {code: 2.E}]
revisions:
  - {id: indirect, submission: 2019, category: 2.E, kind: baseline, reason: As much again.,
     emissions: {N2O: 'ref("2.B", "N2O")'}}
  - {id: wax, submission: 2020, category: 2.D.1, kind: baseline, reason: One maker.,
     emissions: {CO2: {unit: kt, value: $n11}}}
  - {id: more-wax, submission: 2021, category: 2.D.1, kind: correction, reason: It was more.,
     emissions: {CO2: {unit: kt, value: $n12}}}
  - {id: tariff, submission: 2021, category: 2.C, kind: baseline, reason: A contract.,
     inputs: {tariff: {unit: "1", values: {1990: $n13}, confidential: true}}}
  - {id: update, submission: 2021, category: 2.C, kind: baseline, reason: Its next year.,
     inputs: {tariff: {unit: "1", values: {1991: $n14}}}}
  - {id: price, submission: 2021, category: 2.C, kind: baseline, reason: A price.,
     inputs: {price: {unit: "1", value: $n15, confidential: true}}}
"""
REPLACING = """
revisions:
  - {id: new-price, submission: 2021, category: 2.C, kind: baseline, reason: A slip., replaces: price,
     inputs: {price: {unit: "1", value: $n16}}}
"""
DRAFT = """
categories: [{code: 1.C, name: Secret smelter}, {code: 1.A.9, name: Secret stoves}]
revisions:
  - {id: secret-fuel, submission: 2022, category: 1.A, kind: activity-data, reason: Secret survey.,
     inputs: {fuel: {values: {1990: 424242}}, secret_share: {unit: "1", value: 1}}}
  - {id: secret-source, submission: 2022, category: 1.C, kind: new-source, reason: Secret source.,
     emissions: {CH4: {unit: kt, value: 424242}}}
  - {id: secret-move, submission: 2022, category: 1.B, kind: reallocation, reason: Secret move., code: 1.Z}
  - {id: secret-remark, submission: 2022, category: 1.A, kind: correction, reason: Secret., replaces: remark}
  - {id: secret-lift, submission: 2022, category: 2.C, kind: correction, reason: Secret.,
     inputs: {price: {unit: "1", value: 424242, confidential: false}}}
  - {id: secret-redo, submission: 2020v2, category: 1.A, kind: correction, reason: Secret resubmission.,
     inputs: {secret_extra: {unit: "1", value: 424242}}}
"""


def subject(code, name, gas="CO2", **others):
    asked = {"inventory": "XYZ", "submission": "2021", "previous": "2020", "latest": "2021", "year": "1990"}
    return asked | {"code": code, "category": code, "name": name, "gas": gas} | others


SUBJECTS = [
    subject("1.B", "crude", every_option=True),
    subject("1.B", "refined", level="sums", all="true", find="1"),
    subject("1.B", "refinery", submission="2020", previous="2019", latest="2020"),
    subject("1.A", "fuel"),
    subject("1.A", "in use 1"),
    subject("1.A", "remark", lang="ja"),
    subject("2.B", "made", "N2O", split="shapley", cause="abated"),
    subject("2.B", "abated", "N2O", submission="2019", previous="2019"),
    subject("2.D.1", "wax"),
    subject("2.E", "indirect", "N2O"),
    subject("2", "tariff", "GHG"),
    subject("2.C", "tariff"),
    subject("2.C", "price"),
    subject("1.A", QUESTION),
    subject(
        "1.C", "secret-fuel", "CH4", submission="2022", latest="2022", find="secret", cause="secret-fuel"
    ),
    subject("1.Z", "secret_extr", submission="2020v2", previous="2020v2"),
    subject("1.A.8", "secret_extra", inventory="NEW", submission="2022"),
]


def secrets(seed):
    draw = random.Random(seed)
    early, late, scale = (2.0**power for power in draw.sample(range(1, 9), 3))
    late = early if seed % 2 else late
    return {f"n{number}": draw.randrange(100_000, 999_999) for number in range(17)} | {
        "plant": f"Hushton{seed}",
        "closed": f"Quietby{seed}",
        "scale": scale,
        "early_crude": 86753 * early,
        "recounted_crude": 90001 * early,
        "late_crude": 86753 * late,
        "early_ef": 3 / early,
        "late_ef": 3 / late,
    }


def filing(total, other):
    """Return a table in which 2.B, which is filed as C, has secret lines, and 2.C public ones."""
    cells = {"2,,,N2O": total, "2.B,,,N2O": "C", "2.C,,,N2O": other, "2.D,,,CO2": "C", "2.C,,activity,": 100}
    cells |= {"2.B,Secret works,activity,": 424242, "2.B,Secret works,emission,N2O": total - other}
    lines = (f"{series},kt" + f",{cell}" * 12 for series, cell in cells.items())
    return "\n".join([f"category,line,measure,gas,unit,{','.join(map(str, range(1990, 2002)))}", *lines])


def work_on_drafts(ledger, write):
    ledger.open(2022)
    ledger.apply(write(DRAFT))
    ledger.import_(write("category,gas,unit,1990\n2.Q,N2O,kt,424242\n", "secret.csv"), submission=2022)
    ledger.annotate("secret-fuel", reason="Secret note.")
    ledger.review_reply(QUESTION, "Secret reply.", internal=True)
    ledger.review_add("question", "Secret question.", submission=2022, category="1.A")
    ledger.review_add("improvement", "Secret plan.", category="1.C", due=2021)
    answer = {"kind": "correction", "reason": "Secret answer.", "set": {"ef": 75}, "prompted_by": QUESTION}
    ledger.record("1.A", submission=2022, **answer)
    ledger.approve(2022, by="Secret signer")
    ledger.open(2022, gwp="AR5", inventory="NEW")


def build(folder, seed, *, drafts):
    """Return the path of a store with this seed's secrets."""
    numbers = count()

    def write(text, name=None):
        path = folder / (name or f"{next(numbers)}.yaml")
        path.write_text(Template(text).substitute(secrets(seed)))
        return path

    with asfiled.open(folder / "books.db", actor="tester") as ledger:
        commands = [
            lambda: ledger.apply(write(FIRST)),
            lambda: ledger.import_(write(filing(50, 20), "2020.csv"), submission=2020, seal=True),
            lambda: ledger.open("2020v2"),
            lambda: ledger.apply(write(EARLIER_DRAFT)),
            lambda: ledger.apply(write(SECOND)),
            lambda: ledger.import_(write(filing(45, 21), "2021.csv"), submission=2021),
            lambda: ledger.approve(2021, by="The signer"),
            lambda: ledger.seal(2021),
            lambda: ledger.apply(write(LATE)),
            lambda: ledger.withdraw("tariff", reason="Not the marked one after all."),
            lambda: ledger.apply(write(REPLACING)),
            lambda: ledger.review_add("question", "Why?", submission=2021, category="1.A", due=2021),
            lambda: drafts and work_on_drafts(ledger, write),
        ]
        for minute, command in enumerate(commands):
            with time_machine.travel(START + timedelta(minutes=minute), tick=False):
                command()
    return folder / "books.db"


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """The two services, `plain` and `drafted`, and all that each has `told` a reviewer."""
    paths = [build(tmp_path_factory.mktemp("twin"), seed, drafts=seed == 2) for seed in (1, 2)]
    with serving(paths[0]) as plain, serving(paths[1]) as drafted:
        told = [walk(Visitor(served, "reviewer").client, SUBJECTS) for served in (plain, drafted)]
        yield SimpleNamespace(plain=plain, drafted=drafted, told=told)


def differences(one, other):
    """Return each address that was answered differently, with both answers from where they part."""
    found = {}
    for asked, answer in one.items():
        if answer != other[asked]:
            a, b = (f"{status} {text} {headers}" for status, headers, text in (answer, other[asked]))
            at = next(n for n, pair in enumerate(zip(a, b, strict=False)) if pair[0] != pair[1])
            found[asked] = a[max(at - 60, 0) : at + 60], b[max(at - 60, 0) : at + 60]
    return found


def test_a_reviewer_is_told_the_same_whatever_the_drafts_and_the_secrets(twins):
    assert differences(*twins.told) == {}


@pytest.mark.parametrize("minute", [3, 7])
def test_a_reviewer_is_told_the_same_of_any_earlier_time(twins, minute):
    moment = (START + timedelta(minutes=minute, seconds=30)).isoformat()
    told = (
        walk(each.reviewer, SUBJECTS, files=False, known_at=moment) for each in (twins.plain, twins.drafted)
    )

    assert differences(*told) == {}


def test_no_answer_has_a_secret_or_a_fault(twins):
    telling = re.compile(r"Secret|Hushton|Quietby|424,?242")

    assert [asked for asked, told in twins.told[1].items() if told[0] >= 500 or telling.search(told[2])] == []


def test_the_walk_gets_an_answer_from_every_route(twins):
    """It would prove nothing of one that never answered. A new kind of path may need a new subject."""
    reached = {asked[0] for asked, told in twins.told[1].items() if told[0] in (200, 303, 403)}

    routes = get_routes(twins.drafted.app)
    assert [route.path for route in routes if not any(map(route.path_regex.match, reached))] == []


def test_the_same_addresses_do_tell_a_coordinator(twins):
    told, drawn = str(walk(twins.drafted.coordinator, SUBJECTS, files=False)), secrets(2)

    numbers = [str(drawn[f"n{number}"]) for number in (2, 5, 11, 14, 16)]
    words = [*numbers, "Hushton", "424242", "Secret smelter", "Secret signer"]
    assert [each for each in words if each not in told] == []
    assert "424,242" in Visitor(twins.drafted, "coordinator").get("submissions/2022/categories/1.C").text


def test_a_reviewer_keeps_the_public_inputs_and_the_reasons_for_a_confidential_change(twins):
    def get(address):
        return rows(twins.drafted.reviewer.get(f"{API}/{address}"))

    fuel = get("submissions/2021/results?category=1.A&quantity=fuel&year=1990-1992")
    assert [row["value"] for row in fuel] == [1100, 1000, 1200]
    effects = get(
        "explanations?previous=2020&latest=2021&category=2&category=2.B&gas=N2O&year=2000&mass=true"
    )
    assert {(row["category"], row["cause"], row["how"], row["effect"]) for row in effects} == {
        ("2", "unexplained", None, 1),
        ("2", "abated+moved-output", "stated", -6),
    }


def test_a_running_service_keeps_drafts_from_a_reviewer_on_each_database(ledger, db, write):
    asked = [
        f"{API}/submissions",
        f"{API}/categories",
        f"{API}/categories/1.A/history",
        "/api/v1/inventories",
    ]
    load_filed(ledger, write)
    with serving(db) as served:
        before = [served.reviewer.get(each).headers["etag"] for each in asked]
        ledger.review_add("question", "Why?", submission=2021, category="1.A")
        ledger.open("2020v2")
        ledger.apply(write("categories: [{code: 2.C}]"))
        work_on_drafts(ledger, write)

        assert [served.reviewer.get(each).headers["etag"] for each in asked] == before


def test_a_submission_is_hidden_at_a_time_when_it_was_a_draft(office):
    recorded = rows(office.reviewer.get(f"{API}/categories/1.A/history"))[-1]["recorded_at"]

    assert len(rows(office.coordinator.get(f"{API}/submissions", params={"known_at": recorded}))) == 2
    assert len(rows(office.reviewer.get(f"{API}/submissions", params={"known_at": recorded}))) == 1


@pytest.mark.parametrize("name", ["crude", "refined"])
def test_a_confidential_input_and_what_gives_it_away_show_as_c(office, name):
    given = rows(office.reviewer.get(f"{API}/submissions/2021/results?quantity={name}"))

    assert {(row["value"], row["key"], row["labels"]) for row in given} == {(None, "C", None)}


def test_a_later_mark_conceals_an_input_at_earlier_times_too(office):
    moment = datetime.now(UTC).isoformat()
    revision = {"id": "mark", "submission": 2022, "category": "1.A", "kind": "correction", "reason": "Asked."}
    revision["inputs"] = {"fuel": {"values": {1990: 1100}, "confidential": True}}
    office.coordinator.post(f"{API}/revisions", json={"revisions": [revision]})

    for when in ({}, {"known_at": moment}):
        given = rows(
            office.reviewer.get(f"{API}/submissions/2020/results", params={"quantity": "fuel"} | when)
        )
        assert {row["key"] for row in given} == {"C"}


def test_a_mark_holds_until_a_filed_revision_in_force_lifts_it(office, books, write):
    def crude():
        return {
            row["value"]
            for row in rows(office.reviewer.get(f"{API}/submissions/2021/results?quantity=crude"))
        }

    lifting = "{crude: {by: plant, values: {Hushton: 86753}, confidential: false}}"
    revision = (
        f"{{id: lift, submission: 2022, category: 1.B, kind: correction, reason: Free., inputs: {lifting}}}"
    )
    books.apply(write(f"revisions: [{revision}]"))
    assert crude() == {None}
    books.seal(2022)
    assert crude() == {86753}
    books.withdraw("lift", reason="Too soon.")
    assert crude() == {None}
