"""The manual says only what is so, as far as a test can tell."""

import re
from functools import cache
from itertools import pairwise

from markdown_it import MarkdownIt

from conformance.engine.catalogue import catalogue
from ksconform.cli import app
from tests.running import PROJECT, ksconform

PAGES = sorted(
    [*PROJECT.glob("*.md"), *PROJECT.glob("docs/**/*.md"), PROJECT / "tests/wine/README.md"]
)
_SOURCE_PATH = (
    r"(adapters|benchmarks|conformance|docs|ksconform|ksmedia|reports|strategies|tests)/\S*"
)


@cache
def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text("utf-8"))


def inline(page, *kinds):
    return [each for token in tokens(page) for each in token.children or () if each.type in kinds]


def code(page):
    """Each code span, and each line of a code block."""
    blocks = [token.content for token in tokens(page) if token.type == "fence"]
    return [span.content for span in inline(page, "code_inline")] + "".join(blocks).splitlines()


def anchors(page):
    """As GitHub makes them of headings."""
    titles = [b.content for a, b in pairwise(tokens(page)) if a.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def links(page):
    """The file and the anchor of each link within the project."""
    for token in inline(page, "link_open", "image"):
        path, _, anchor = (token.attrGet("href") or token.attrGet("src")).partition("#")
        if "://" not in path:
            yield (page.parent / path).resolve() if path else page, anchor


def test_links_lead_somewhere_and_reach_every_page():
    found = [(page.name, *link) for page in PAGES for link in links(page)]
    broken = [
        (name, file.name, anchor)
        for name, file, anchor in found
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []
    linked = {file for _, file, _ in found} | {(PROJECT / "README.md").resolve()}
    assert [page.name for page in PAGES if page.resolve() not in linked] == []


def test_source_paths_exist():
    paths = {text for page in PAGES for text in code(page) if re.fullmatch(_SOURCE_PATH, text)}
    assert "adapters/seam.py" in paths
    assert [path for path in paths if not (PROJECT / path).exists()] == []


def test_commands_have_the_flags_that_they_are_given():
    flags = {
        name: {"--help"}.union(*(each.opts + each.secondary_opts for each in command.params))
        for name, command in app.commands.items()
    }
    texts = [text for page in PAGES for text in code(page)]
    given = {
        (command, flag)
        for text in texts
        for command, rest in re.findall(r"(?:^|: |-m )ksconform ([a-z]+)(.*)", text)
        for flag in ["--help", *re.findall(r" (--[a-z-]+)", rest)]
    }
    assert ("doctor", "--bundle") in given
    assert [(name, flag) for name, flag in given if flag not in flags.get(name, ())] == []
    alone = {text.split()[0] for text in texts if re.match(r"--[a-z]", text)}
    assert alone - set().union(*flags.values()) == {"--alluredir", "--strict-warnings"}  # pytest's


def test_rule_ids_exist():
    prefixes = "|".join({rule.partition("-")[0] for rule in catalogue()})
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert set(re.findall(rf"\b(?:{prefixes})-\d+\b", text)) == set(catalogue())


def test_the_finding_in_the_readme_is_what_a_run_prints(tmp_path):
    readme = (PROJECT / "README.md").read_text("utf-8")
    command, sample = re.search(
        r"`ksconform (run --device sim:faulty .*?)`.*?```text\n(.*?)```", readme, re.DOTALL
    ).groups()
    only_its_rule = ("--rule", sample.split()[0])
    shown = ksconform(*command.split(), *only_its_rule, cwd=tmp_path, env={"COLUMNS": "200"}).stdout
    assert sample in shown.replace("\\", "/")
