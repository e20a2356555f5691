"""`scalver sandbox` as a real process, in a real browser."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.repos import DAY, YEAR
from tests.support.sandbox import sandbox

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
needs_browser = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="no Chromium on PATH")


@contextmanager
def browser_at(url):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM or "chromium")
        page = browser.new_page(viewport={"width": 1280, "height": 940})
        faults = []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        expect.set_options(timeout=30_000)
        page.goto(url)
        yield page
        browser.close()
    assert faults == []


def submit(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).press("Enter")


def approve(page):
    page.get_by_role("radio", name="Approver").click()
    page.get_by_role("button", name="Approve", exact=True).click()
    expect(page.get_by_role("log")).to_contain_text("is tagged")


@needs_browser
def test_all_three_flows(tmp_path):
    with sandbox() as (url, repository), browser_at(url) as page:
        log = page.get_by_role("log")
        expect(page.get_by_text("A local stand-in for Slack")).to_be_visible()
        expect(log).to_contain_text("Now watching api")
        submit(page, "Message", "/scalver next")
        expect(log).to_contain_text(f"api: next is v1.{DAY}.0")
        page.get_by_role("button", name="Request release").click()
        expect(log).to_contain_text("Needs 1 approval from @Approver")
        pinned = repository.git("rev-parse", "main")
        submit(page, "Push a tag", f"v1.{YEAR}.9")
        expect(log).to_contain_text(f"Tag v1.{DAY}.0 instead, or v2.{YEAR}.0 to go back to yearly.")
        if screenshot := os.environ.get("SANDBOX_SCREENSHOT"):
            page.screenshot(path=screenshot)
        page.get_by_role("button", name="Approve", exact=True).click()
        expect(log).to_contain_text("someone else must approve")
        approve(page)
        expect(log).not_to_contain_text("someone else must approve")
        assert repository.tags()[f"v1.{DAY}.0"] == pinned

        clone = repository.clone(tmp_path / "clone")
        clone.release(f"v1.{DAY}.1")
        clone.git("push", "origin", "main", "--tags")
        expect(log).to_contain_text(f"v1.{DAY}.1 is out")
        expect(log.locator("article").last).to_contain_text("Pushed by you")
        page.get_by_role("button", name="App Home").click()
        expect(log).to_contain_text(f"next v1.{DAY}.2")


@needs_browser
def test_a_copy_leaves_its_original_alone_and_markup_stays_text(repo):
    repo.release("v3")
    repo.commit("<script>alert(1)</script> <img src=x onerror=alert(2)>", {".scalver.toml": 'scheme = "solover"'})
    before = {path: path.read_bytes() for path in Path(repo.path).rglob("*") if path.is_file()}
    with sandbox("--repo", str(repo.path)) as (url, copy), browser_at(url) as page:
        expect(page.get_by_role("log")).to_contain_text("Now watching")
        submit(page, "Message", "/scalver release")
        expect(page.get_by_role("log")).to_contain_text("<script>alert(1)</script> <img src=x")
        approve(page)
        submit(page, "Push a tag", "v5<script>alert(3)</script>")
        expect(page.get_by_role("log")).to_contain_text("Parsing stops at <script>alert(3)</script>")
        assert page.locator("#messages script, #messages img, #tags script").count() == 0
        assert "v4" in copy.tags()
    assert {path: path.read_bytes() for path in Path(repo.path).rglob("*") if path.is_file()} == before
