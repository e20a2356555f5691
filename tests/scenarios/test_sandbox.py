"""`scalver sandbox` as a real process, in a real browser."""

import os
import re
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.repos import DAY, MONTH, YEAR
from tests.support.sandbox import forked_sandbox

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
needs_browser = pytest.mark.skipif(not CHROMIUM and not os.environ.get("CI"), reason="no Chromium on PATH")


@pytest.fixture(scope="module")
def browser():
    """While it is open, Playwright runs an event loop on this thread, so this module can have no async tests."""
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM or "chromium") as opened:
        yield opened


@contextmanager
def page_at(browser, url):
    with browser.new_context(viewport={"width": 1340, "height": 1060}) as context:
        page = context.new_page()
        faults = []
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        expect.set_options(timeout=30_000)
        page.goto(url)
        yield page
    assert faults == []


def submit(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).press("Enter")


def become(page, who):
    page.get_by_role("radio", name=who).click()


def press(page, label):
    page.get_by_role("button", name=label, exact=True).last.click()


def approve(page, tag=""):
    become(page, "Approver")
    press(page, "Approve")
    expect(page.get_by_role("log")).to_contain_text(f"{tag} is tagged")


def card(page, number):
    return page.locator("#messages > article.public").filter(has=page.get_by_text(re.compile(rf"^Request {number}\b")))


def push_commit(page, subject):
    submit(page, "Push a commit", subject)
    expect(page.locator("#changes")).to_contain_text(subject)


def rerun(page, run):
    press(page, f"Re-run {run}")
    press(page, f"Pass {run}")


def ci_run(page, name):
    return page.get_by_label("CI runs").get_by_role("listitem").filter(has_text=name)


def picture(page, name):
    if folder := os.environ.get("SANDBOX_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"))


@needs_browser
def test_all_three_flows(browser, tmp_path):
    with forked_sandbox() as (url, repository), page_at(browser, url) as page:
        log = page.get_by_role("log")
        expect(page.get_by_text("Slack and CI are simulated here")).to_be_visible()
        expect(log).to_contain_text("Now watching api")
        submit(page, "Message", "/scalver next")
        expect(log).to_contain_text(f"api: next is v2.{DAY}.0")
        press(page, "Request release")
        expect(log).to_contain_text("Needs 1 approval from @Approver")
        expect(log).to_contain_text("notified Approver")
        pinned = repository.git("rev-parse", "main")
        press(page, "Approve")
        expect(log).to_contain_text("someone else must approve")
        expect(page.get_by_role("button", name="Approve", exact=True)).to_be_focused()
        approve(page)
        expect(log).not_to_contain_text("someone else must approve")
        expect(page.get_by_label("Thread")).to_contain_text("notified Requester")
        assert repository.tags()[f"v2.{DAY}.0"] == pinned
        expect(page.get_by_label("Thread")).to_contain_text("is out")
        submit(page, "Push a tag", f"v2.{YEAR}.9")
        expect(log).to_contain_text(f"Tag v2.{DAY}.1 instead, or v3.{YEAR}.0 to go back to yearly versions.")
        picture(page, "sandbox")

        clone = repository.clone(tmp_path / "clone")
        clone.release(f"v2.{DAY}.1")
        clone.git("push", "origin", "main", "--tags")
        expect(log).to_contain_text("is resolved")
        expect(log.locator("article").last).to_contain_text("Pushed by you")
        press(page, "App Home")
        expect(log).to_contain_text(f"next v2.{DAY}.2")


@needs_browser
def test_a_bad_release_is_rolled_back_reverted_and_followed_by_a_clean_one(browser):
    with forked_sandbox() as (url, repository), page_at(browser, url) as page:
        bad_change = "feat(checkout): use the new payment API"
        good, bad, rollback, clean = (f"v2.{DAY}.{patch}" for patch in range(4))
        submit(page, "Message", "/scalver release")
        approve(page, good)

        become(page, "Requester")
        push_commit(page, bad_change)
        submit(page, "Message", "/scalver release")
        approve(page, bad)

        become(page, "Requester")
        submit(page, "Message", '/scalver rollback "Checkout is down"')
        expect(card(page, 3)).to_contain_text(f"Rolls back to {good}")
        expect(card(page, 3)).to_contain_text("Checkout is down")
        expect(card(page, 3)).to_contain_text("use the new payment API")
        picture(page, "rollback")
        approve(page, rollback)
        assert repository.tags()[rollback] == repository.tags()[good]
        picture(page, "rolled-back")

        become(page, "Requester")
        push_commit(page, "fix: correct the invoice date")
        submit(page, "Message", "/scalver release")
        warning = page.locator("article.private").last
        expect(warning).to_contain_text("undoes-rollback")
        expect(warning).to_contain_text(f"{rollback} was a rollback")
        expect(warning).to_contain_text(bad_change)
        picture(page, "undoes-rollback")
        press(page, f"Request {clean} anyway")
        expect(card(page, 4)).to_contain_text("was a rollback")
        become(page, "Approver")
        press(page, "Approve")
        expect(page.get_by_role("dialog")).to_contain_text("use the new payment API")
        picture(page, "undoes-rollback-confirmation")
        press(page, "Back")
        assert clean not in repository.tags()

        become(page, "Requester")
        submit(page, "Message", "/scalver cancel 4")
        expect(card(page, 4)).to_contain_text("cancelled")
        press(page, f"Revert {bad_change}")
        expect(page.locator("#changes")).to_contain_text(f'Revert "{bad_change}"')
        submit(page, "Message", "/scalver release")
        expect(card(page, 5)).to_contain_text("correct the invoice date")
        expect(card(page, 5)).not_to_contain_text("was a rollback")
        approve(page, clean)
        picture(page, "clean-release")
        assert repository.tags()[clean] == repository.git("rev-parse", "main")
        shipped = repository.git("diff", good, clean)
        assert "correct the invoice date" in shipped
        assert bad_change not in shipped
        submit(page, "Message", "/scalver history")
        expect(page.locator("article.private").last).to_contain_text(rollback)
        picture(page, "history")


@needs_browser
def test_the_suggested_commands_work_on_the_sample(browser):
    with forked_sandbox() as (url, _), page_at(browser, url) as page:
        expect(page.get_by_role("log")).to_contain_text("Now watching api")
        press(page, "notes")
        expect(page.locator("article.private").last).to_contain_text("download orders as CSV")
        press(page, "hotfix release/1")
        expect(card(page, 1)).to_contain_text(f"v1.{MONTH}.0")
        picture(page, "suggested")
        submit(page, "Message", "/scalver cancel 1")
        expect(card(page, 1)).to_contain_text("cancelled")
        press(page, 'rollback "Checkout is down"')
        expect(card(page, 2)).to_contain_text("Rolls back to v1.")
        picture(page, "suggested-rollback")


@needs_browser
def test_a_hotfix_a_promotion_and_a_rejection_with_a_reason(browser):
    with forked_sandbox() as (url, repository), page_at(browser, url) as page:
        log, dialog = page.get_by_role("log"), page.get_by_role("dialog")
        (candidate,) = (name for name in repository.tags() if "-rc" in name)
        submit(page, "Message", "/scalver release ref release/1")
        expect(log).to_contain_text("lacks released changes")
        picture(page, "hotfix")
        page.get_by_role("button", name="Request v1.").click()
        approve(page, f"v1.{MONTH}.0")
        assert repository.tags()[f"v1.{MONTH}.0"] == repository.git("rev-parse", "release/1")

        become(page, "Requester")
        submit(page, "Message", "/scalver promote")
        approve(page, candidate.removesuffix("-rc.1"))
        assert repository.tags()[candidate.removesuffix("-rc.1")] == repository.tags()[candidate]

        become(page, "Requester")
        submit(page, "Message", f'/scalver release ref {candidate} anyway note "For the January sale"')
        become(page, "Approver")
        expect(log).to_contain_text("For the January sale")
        press(page, "Approve")
        expect(dialog).to_contain_text("Nothing has changed since")
        picture(page, "confirmation")
        press(page, "Back")
        press(page, "App Home")
        expect(log).to_contain_text("Waiting for you")
        picture(page, "home")
        press(page, "Reject")
        dialog.get_by_label("Reason").fill("Not on a <b>Friday</b>")
        picture(page, "reason")
        press(page, "Send")
        expect(dialog).to_be_hidden()
        press(page, "# releases")
        expect(page.get_by_label("Thread").last).to_contain_text("Not on a <b>Friday</b>")
        picture(page, "rejected")


@needs_browser
def test_the_switch_shows_the_gate_a_freeze_and_the_pipeline(browser):
    with forked_sandbox() as (url, repository), page_at(browser, url) as page:
        log, switch = page.get_by_role("log"), page.get_by_label("Result of new runs")
        switch.select_option("Tests fail")
        submit(page, "Message", "/scalver release")
        expect(log).to_contain_text("CI: These checks failed")
        become(page, "Approver")
        press(page, "Approve")
        expect(page.get_by_label("Thread")).to_contain_text("These checks failed")
        switch.select_option("Publishing fails")
        rerun(page, f"tests {repository.git('rev-parse', 'main')[:7]}")
        press(page, 'freeze 1h "Incident"')
        expect(log).to_contain_text("releases are frozen")
        press(page, "Retry")
        press(page, "Release despite the freeze")
        assert f"v2.{DAY}.0" not in repository.tags()
        press(page, "Release it")
        expect(page.get_by_label("Thread")).to_contain_text("Its pipeline failed: publish")
        rerun(page, f"publish v2.{DAY}.0")
        expect(log).to_contain_text("Its pipeline passed")
        picture(page, "pipeline")


@needs_browser
def test_the_switch_affects_only_new_runs(browser):
    with forked_sandbox() as (url, repository), page_at(browser, url) as page:
        switch = page.get_by_label("Result of new runs")
        submit(page, "Message", "/scalver release")
        approve(page, f"v2.{DAY}.0")
        first = card(page, 1)
        expect(first).to_contain_text("pipeline passed")

        switch.select_option("Runs wait for you to finish them")
        push_commit(page, "fix: round totals")
        expect(ci_run(page, "running")).to_have_count(1)
        tests = f"tests {repository.git('rev-parse', 'main')[:7]}"
        become(page, "Requester")
        submit(page, "Message", "/scalver release")
        second = card(page, 2)
        expect(second).to_contain_text("Waiting for tests")
        switch.select_option("Publishing fails")
        become(page, "Approver")
        press(page, "Approve")
        expect(ci_run(page, tests)).to_contain_text("running")
        assert f"v2.{DAY}.1" not in repository.tags()

        press(page, f"Pass {tests}")
        expect(second).to_contain_text("pipeline failed")
        expect(ci_run(page, f"publish v2.{DAY}.0")).to_contain_text("passed")
        expect(first).not_to_contain_text("failed")


@needs_browser
def test_a_copy_leaves_its_original_alone_and_markup_stays_text(browser, repo):
    repo.release("v3")
    repo.commit("<script>alert(1)</script> <img src=x onerror=alert(2)>", {".scalver.toml": 'scheme = "solover"'})
    before = {path: path.read_bytes() for path in Path(repo.path).rglob("*") if path.is_file()}
    with forked_sandbox("--repo", str(repo.path)) as (url, copy), page_at(browser, url) as page:
        expect(page.get_by_role("log")).to_contain_text("Now watching")
        expect(page.get_by_label("Suggested commands")).not_to_contain_text(re.compile("hotfix|promote|rollback"))
        expect(page.get_by_label("Try this")).to_contain_text("Push the tag v3_oops")
        submit(page, "Message", "/scalver release")
        expect(page.get_by_role("log")).to_contain_text("<script>alert(1)</script> <img src=x")
        approve(page)
        submit(page, "Push a tag", "v5<script>alert(3)</script>")
        expect(page.get_by_role("log")).to_contain_text("and <script>alert(3)</script> is ignored")
        assert page.locator("#messages script, #messages img, #tags script").count() == 0
        assert "v4" in copy.tags()
    assert {path: path.read_bytes() for path in Path(repo.path).rglob("*") if path.is_file()} == before


@needs_browser
def test_urls_in_a_note_are_links_also_where_the_note_is_shown_as_code(browser):
    url = "https://example.invalid/*a*/b?c=1&d=2"
    with forked_sandbox() as (address, _), page_at(browser, address) as page:
        submit(page, "Message", f'/scalver release note "_see_ {url} <https://example.invalid/e|Safe>"')
        expect(page.get_by_role("link", name=url, exact=True)).to_have_attribute("href", url)
        expect(page.get_by_role("link", name="Safe")).to_have_count(0)
