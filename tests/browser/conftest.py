import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.needs import program
from tests.servers import serving

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
expect.set_options(timeout=20_000)


class Visitor:
    """A signed-in user. Every page that they are asked to `see` must also pass axe."""

    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def go(self, path):
        self.page.goto(path)

    def click(self, name):
        main = self.page.locator("main")
        main.get_by_role("button", name=name).or_(main.get_by_role("link", name=name)).first.click()

    def fill(self, label, text):
        self.page.get_by_label(label).first.fill(text)

    def choose(self, label, option):
        self.page.get_by_label(label).first.select_option(option)

    def tick(self, label):
        self.page.get_by_label(label).first.check()

    def upload(self, path):
        self.page.locator("input[type=file]").first.set_input_files(path)

    def download(self, name):
        with self.page.expect_download() as started:
            self.click(name)
        path = self.folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def see(self, *texts):
        for text in texts:
            expect(self.page.locator("main")).to_contain_text(text)
        self.page.wait_for_load_state()
        violations = Axe().run(self.page).response["violations"]
        serious = [
            (v["id"], v["nodes"][0]["html"]) for v in violations if v["impact"] in ("serious", "critical")
        ]
        assert serious == [], self.page.url

    @property
    def ticket(self):
        return re.search(r"/tickets/\d+/", self.page.url)[0]

    def attach(self, kind):
        """On a ticket's documents page."""
        path = self.folder / f"{kind}.txt"
        path.write_text("A made-up document.")
        self.upload(path)
        self.choose("Kind of document", kind)
        self.fill("Pages or sections", "page 4")
        self.click("Attach")
        self.see(f"{kind}.txt is attached")

    def submit(self, ticket):
        self.go(ticket)
        self.click("Check and submit")
        self.see("Check your answers")
        self.click("Submit")
        self.see("was submitted")

    def approve(self, ticket):
        self.go(ticket)
        self.click("Start the review")
        self.click("Approve")
        self.see("Effective date")
        self.click("Approve")
        self.see("was approved")


@pytest.fixture(scope="module")
def portal(demo_folder):
    path = program("chromium", "chromium-browser", "google-chrome")
    with serving(demo_folder()) as server, sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET), server.url


@pytest.fixture
def sign_in(portal, tmp_path):
    browser, url = portal
    contexts, errors = [], []

    def visitor(name, **options):
        contexts.append(browser.new_context(base_url=url, **options))
        page = contexts[-1].new_page()
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        user = Visitor(page, tmp_path)
        user.go("/")
        user.fill("User name", name)
        user.fill("Password", "demo")
        user.click("Sign in")
        return user

    yield visitor
    for context in contexts:
        context.close()
    assert errors == []
