"""Algorithms 4 and 5: sampled budgets, the pair test, and the general checker."""

from __future__ import annotations

from typing import NamedTuple

from qbmpv.algorithms._general_plans import Budget, GeneralCheck, GeneralRight, Group
from qbmpv.algorithms._lists import domain_of, row_of, shares_a_one
from qbmpv.algorithms._questions import common_one
from qbmpv.algorithms._records import Samples, covered_at, heavy_at, load_record, right_list
from qbmpv.circuits._amplify import amplify, amplify_and_test, superposed
from qbmpv.circuits._builder import Builder, routine
from qbmpv.circuits._johnson import Slot
from qbmpv.circuits._logic import add, choose, lookup, same, total
from qbmpv.circuits._oracle import Oracle
from qbmpv.circuits._ordered import Successive
from qbmpv.circuits._search import Scan, Search, exists
from qbmpv.circuits._staged import Verdict
from qbmpv.circuits._trees import bind
from qbmpv.circuits._variable_time import variable_time_exists
from qbmpv.circuits._wires import TRUE, Condition, Register, any_of, index_width

Samp = tuple[tuple[int, int], ...]


class Subset(NamedTuple):
    """The input of the checker: the left records of I, and the pairs (position in I, k)."""

    samples: Samples
    slots: tuple[Slot, ...]
    samp: Samp


class Partner(NamedTuple):
    """An index j, and what its record says."""

    j: Register
    right: Register
    covered: Register


@routine
def general_check(b: Builder, subset: Subset, plan: GeneralCheck) -> Condition:
    """GeneralCheck: search each budget group J_B with GeneralRight, or scan every j.

    Samp comes with the subset; ``GeneralWalk.tasks`` has drawn it.
    """
    if plan.scan is not None:
        return exists(b, plan.scan, bind(general_right, subset))
    found = []
    for group in plan.groups:
        member, right = bind(_prepare_member, subset, group), bind(_search_member, subset, group)
        found.append(b.bit(amplify_and_test(b, group.rounds, member, right)[1]))
    return any_of(found)


@routine
def general_right(b: Builder, subset: Subset, j: Register, plan: GeneralRight) -> Condition:
    """GeneralRight: load record(j), then search over i with PairTest."""
    partner = load_partner(b, plan.record, subset.samples, j)
    return variable_time_exists(b, plan.members, bind(pair_test, subset, partner))


@routine
def pair_test(
    b: Builder,
    subset: Subset,
    partner: Partner,
    position: Register,
    allowance: int,
    plan: Scan | Search,
) -> Verdict:
    """PairTest for the i at a position of the subset. It rejects i = j."""
    slot = choose(b, subset.slots, position)
    i, domain = row_of(slot), _domain(b, subset.samples, slot, partner)
    common = shares_a_one(b, plan, subset.samples.oracle, i, partner.j, domain)
    finished = TRUE
    if allowance**2 <= len(domain):
        finished = b.bit(total(b, list(domain)).below(allowance**2))
    return Verdict(alive=b.bit(~common & ~same(b, i, partner.j)), finished=finished)


@routine
def budget(b: Builder, subset: Subset, j: Register, plan: Budget) -> Register:
    """Budget: budget_j, rounded up. Garbage stays."""
    samples, slots, samp = subset
    partner = load_partner(b, plan.record, samples, j)
    domains = [_domain(b, samples, slot, partner) + Register.constant(1) for slot in slots]
    distinct = [b.bit(~same(b, row_of(slot), j)) for slot in slots]
    hits = b.register(len(samp).bit_length())
    for position, k in samp:
        earlier = bind(_common_before, samples.oracle, row_of(slots[position]), j, k)
        with b.computed(exists, plan.prefix, earlier) as found:
            add(b, hits, 1, distinct[position] & domains[position][k] & ~found)
    return lookup(b, hits, [plan.value(count) for count in range(len(samp) + 1)])


@routine
def load_partner(b: Builder, plan: Successive, samples: Samples, j: Register) -> Partner:
    record = load_record(b, plan, samples, j)
    return Partner(j, right_list(b, samples, record), covered_at(b, samples, record))


@routine
def _domain(b: Builder, samples: Samples, slot: Slot, partner: Partner) -> Register:
    heavy = heavy_at(b, samples, slot.data.record)
    return domain_of(b, slot.data.left, partner.right, heavy, partner.covered)


def _common_before(
    b: Builder, oracle: Oracle, i: Register, j: Register, end: int, k: Register
) -> Condition:
    return k.below(end) & common_one(b, oracle, i, j, k)


def _prepare_member(b: Builder, subset: Subset, group: Group) -> Register:
    """A uniform member of J_B, or one of the stand-ins that follow the n indices."""
    everyone = bind(superposed, subset.samples.sizes.n + group.stand_ins)
    return amplify(b, group.focus, everyone, bind(_in_group, subset, group))


def _in_group(b: Builder, subset: Subset, group: Group, index: Register) -> Condition:
    n = subset.samples.sizes.n
    value = budget(b, subset, index.bits(0, index_width(n)), group.budget)
    within = value.below(group.bound + 1) & ~value.below(group.bound // 2 + 1)
    return b.bit(within) | b.bit(~index.below(n))


def _search_member(b: Builder, subset: Subset, group: Group, index: Register) -> Condition:
    n = subset.samples.sizes.n
    j = index.bits(0, index_width(n))
    return b.bit(index.below(n)) & general_right(b, subset, j, group.right)
