"""Which generators each method prices with, cheap ones first."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from circlecut.model import Blank, Method, Problem, ProblemError, Sheet, ShopRules
from circlecut.patterns import families
from circlecut.patterns.families import Family
from circlecut.patterns.generator import Generator, Request, Size
from circlecut.patterns.guillotine import Guillotine
from circlecut.patterns.paper import ThreeSegments
from circlecut.patterns.strips import Catalogue

_FEW_STRIPS = 300
"""With so few, the search in exact sizes can afford to drop nothing that might pay."""

_MOST_STAGED = 3
"""Each stage costs three more searches. Above this limit, free trees are tried and sifted, too."""


@dataclass(frozen=True)
class Generators:
    """`starters` are tried in turn to give each blank a first pattern.

    `quick` ones answer the many small questions that rounding asks. The LP gets the `slow` ones,
    too. When the last of those finds nothing, no pattern of `family` can improve the LP.
    `deep` ones look for the last tight fits, where a very small gain would save a sheet.
    """

    starters: list[Generator]
    quick: list[Generator]
    slow: list[Generator]
    deep: list[Generator]
    family: str


def generators_for(problem: Problem, method: Method) -> Generators:
    rules = problem.rules
    if method == "paper" and not rules.angled_cuts:
        raise ProblemError("the paper's method needs 60° cuts; allow angled_cuts or use 'best'")
    strip_rules = rules if method == "best" else replace(rules, angled_cuts=False)
    catalogue = Catalogue(problem.blanks, strip_rules, [rules.usable(s) for s in problem.sizes])
    plain = Guillotine(catalogue, families.staged(1, angled=False), 32, hope=1)
    paper = ThreeSegments(problem.blanks, rules)
    if method == "paper":
        return Generators([paper, plain], [paper], [paper], [], "the paper's patterns")

    family, name = _family(method, rules)
    quick: list[Generator] = [
        Guillotine(catalogue, family, 32, hope=0.5),
        Guillotine(catalogue, family, 8, hope=0.25),
    ]
    if rules.max_stages or rules.blade_length:  # what the others find may break a rule
        quick.append(plain)
    hope = min(max(_FEW_STRIPS / len(catalogue.length), 0.2), 1)
    slow: list[Generator] = [Guillotine(catalogue, family, 2, hope)]
    if family is families.angled_tree:  # still affordable where tiny discs swamp the others
        slow.append(Guillotine(catalogue, families.straight_tree, 4, hope=0.5))
    if method == "best" and rules.angled_cuts:
        slow.append(paper)
    if method == "best" and (wider := _wider_family(family, rules)):
        slow.append(Guillotine(catalogue, wider, 4, hope=0.2))
    exhaustive = Guillotine(catalogue, family, 1)
    step = max(map(exhaustive.step_on, problem.sizes))
    deep: list[Generator] = [Guillotine(catalogue, family, 1, hope=0.7)]
    return Generators([plain], quick, [*slow, exhaustive], deep, f"{name} on a {step:.2g} mm grid")


def compile_kernels(progress: Callable[[str], None]) -> None:
    """Compile the kernels or load them from the cache, so that no time limit pays for it."""
    problem = Problem([Blank(20, 1)], [Sheet(100, 50)])
    for generator in generators_for(problem, "best").slow:
        generator(Request([Size(problem.sheets[0])], np.ones(1)))


def _family(method: Method, rules: ShopRules) -> tuple[Family, str]:
    if method == "t-shape":
        return families.either_way(families.t_shape), "T-shape patterns"
    if rules.max_stages:
        stages = min(rules.max_stages, _MOST_STAGED)
        return families.staged(stages, rules.angled_cuts), f"{stages}-stage patterns"
    if rules.angled_cuts:
        return families.angled_tree, "guillotine patterns of straight and 60° cuts"
    return families.straight_tree, "guillotine patterns of straight cuts"


def _wider_family(family: Family, rules: ShopRules) -> Family | None:
    """Patterns that the rules allow, but that gain too seldom to be searched exhaustively."""
    if rules.max_stages and rules.max_stages <= _MOST_STAGED:
        return families.either_way(family) if rules.angled_cuts else None
    if rules.angled_cuts:
        return families.angled_both_ways
    return families.straight_tree if rules.max_stages else None
