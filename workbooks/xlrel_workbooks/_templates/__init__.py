"""The template workbooks. Each is a module with a `build` function and its `KEY_RESULTS`."""

import importlib

from xlrel_workbooks._xlsx.book import Book
from xlrel_workbooks._xlsx.package import Package

TEMPLATES = {
    "review": "Does a module meet its requirements in its mission?",
    "qualification": "What failure rate can a vendor claim, and did its tests pass?",
    "redundancy": "How many lasers does a channel need, and on which chips?",
    "acceleration": "How much faster does a test age a laser than its use does?",
    "life-data": "What life follows from failures and survivors?",
    "groups": "May a second source or a changed process be accepted?",
    "accelerated-test": "What life in use follows from failures at several stresses?",
    "step-stress": "What life in use follows from a stress that rose in steps?",
    "degradation": "What life follows from drift at one test condition?",
    "accelerated-degradation": "What life in use follows from drift at several stresses?",
    "mission-profile": "How long does a laser last through changing conditions?",
    "production-spread": "How much earlier does production fail than the tested lot?",
    "burn-in": "How long must a burn-in be, and does production keep its failure rate?",
    "field-returns": "How many more returns will come, and did the test predict them?",
    "maintenance": "How many spares does a fleet need?",
    "test-plan": "Will a planned test pass, and how many units and hours does it need?",
    "liv": "How do the threshold and the slope drift, and which lasers stand out?",
    "module-budget": "How reliable is a whole module, and which parts cause its failures?",
}
"""Each template, with the question that it answers."""


def build_template(name: str) -> tuple[Book, dict[str, str]]:
    """Return a template, not yet calculated, and the labels of its key results by their names."""
    module = importlib.import_module(f"{__name__}.{name.replace('-', '_')}")
    return Book(Package(module.build(), f"the template {name}")), module.KEY_RESULTS
