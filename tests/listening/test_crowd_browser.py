"""The open link in headless Chromium, against a real server."""

import io
from urllib.parse import urlencode

import soundfile
from crowds import target_of, write_square
from playwright.sync_api import expect
from serving import client, running

PHONE = {"viewport": {"width": 320, "height": 640}, "has_touch": True, "is_mobile": True}
MARKUP = "</title>'\"><img src=x onerror=alert(1)>{{7*7}}{0.__class__}$&"
# The level noise and the headphone trials take 28 s. The server times only a test's own sounds.
FASTER = """() => {
    const play = Audio.prototype.play;
    Audio.prototype.play = function () { this.playbackRate = window.hurry ? 16 : 1; return play.call(this); };
    window.hurry = true;
}"""
expect.set_options(timeout=30_000)


def at(page, heading):
    expect(page.get_by_role("heading", level=1)).to_contain_text(heading)
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def listen_and_press(page, *keys, heard="Heard"):
    page.keyboard.press("p")
    expect(page.locator(".player .status")).to_have_text(heard)
    for key in (*keys, "Enter"):
        page.keyboard.press(key)


def test_from_the_open_link_through_a_break_to_the_code(visit, tmp_path):
    test = write_square(tmp_path / "test", seconds=0.1)
    (consent := tmp_path / "consent.txt").write_text(MARKUP)
    with running("listen", "serve", test.folder, "--open", 1, "--headphones", "--consent", consent) as served:
        unwilling = visit(served["join"])
        unwilling.get_by_role("button", name="I do not agree").click()
        expect(unwilling.get_by_text("chosen not to take part")).to_be_visible()

        page = visit(link := f"{served['join']}?{urlencode({'PROLIFIC_PID': MARKUP})}", **PHONE)
        expect(page.get_by_text(MARKUP)).to_be_visible()
        page.evaluate(FASTER)
        page.get_by_role("button", name="I agree").tap()
        at(page, "Set the volume")
        listen_and_press(page)
        for number in range(6):
            at(page, f"Headphone check {number + 1} of 6")
            sound = client().get(f"{page.url}/headphones/0/{number}").content
            listen_and_press(page, str(target_of(*soundfile.read(io.BytesIO(sound)))))
        page.evaluate("window.hurry = false")
        page.get_by_role("button", name="Start").tap()
        at(page, "Trial 1 of 2")
        listen_and_press(page, "4")
        at(page, "Trial 2 of 2")
        unwilling.goto(served["join"])
        expect(unwilling.get_by_text("This study is full")).to_be_visible()

        page = visit(link)  # another browser, with no cookies
        at(page, "Welcome back")
        assert page.get_by_role("textbox").count() == 0
        page.get_by_role("button", name="Continue").click()
        at(page, "Trial 2 of 2")
        listen_and_press(page, "2")
        at(page, "Thank you")

        organiser = visit(served["organiser"])
        expect(organiser.get_by_role("cell", name=MARKUP)).to_be_visible()
        with organiser.expect_download() as download:
            organiser.get_by_role("link", name="whom to pay").click()
        assert f",yes,finished,{page.locator('#code').inner_text()}," in download.value.path().read_text()


def test_right_to_left_wording_stays_text_and_the_end_leads_to_the_organisers_address(visit, tmp_path):
    test = write_square(tmp_path / "test", seconds=0.1)
    lines = ["language = ar", "page.agree = أوافق", "mos.5 = ممتاز", "page.trial = {number} من {total}"]
    lines += [f"{name} = {MARKUP}" for name in ("page.title", "question.mos", "page.saved", "join.full")]
    (wording := tmp_path / "ar.txt").write_text("\n".join(lines), encoding="utf-8")
    options = ["--open", 1, "--no-level", "--wording", wording, "--finish-url", "http://127.0.0.1/done?cc={code}"]
    with running("listen", "serve", test.folder, *options, "--code", "C1") as served:
        page = visit(served["join"], **PHONE)
        page.route("**/done?*", lambda route: route.fulfill(body="done"))  # so that it never leaves the browser
        page.get_by_role("button", name="أوافق").tap()
        at(page, MARKUP)
        page.get_by_role("button", name="Start").tap()
        at(page, "1 من 2")
        assert page.get_by_role("group", name=MARKUP).get_by_role("radio", name="ممتاز").bounding_box()["x"] > 160
        listen_and_press(page, "5")
        at(page, "2 من 2")
        # The key marked 2 on a Czech keyboard.
        listen_and_press(page)
        page.locator("h1").dispatch_event("keydown", {"key": "ě", "code": "Digit2"})
        page.keyboard.press("Enter")
        page.wait_for_url("http://127.0.0.1/done?cc=C1")
        full = visit(served["join"])
        expect(full.get_by_role("paragraph").first).to_have_text(MARKUP)
        assert (full.title(), full.locator("img").count()) == (MARKUP, 0)
