import re

import pandas as pd
import pytest
import rasterio
from browsing import click_map, download, settle, shown
from playwright.sync_api import expect
from pytest import approx
from support import Run, box, peatvox

HOSTILE = '=1+1 <img src=x onerror="document.title=7">'


@pytest.fixture
def opened(page, serve, demo):
    page.goto(serve("serve", demo.folder / "scenario.toml"))
    assert shown(page) == approx(demo.summary.net_t_co2e[2030])
    return page


def test_every_control_changes_the_totals_and_the_download_repeats_them(opened, tmp_path):
    page, seen = opened, [shown(opened)]
    for slider, value in {
        "year": "2040",
        "raise_m": "0.1",
        "indexation": "0.5",
        "warming_c": "1.5",
        "lowest_drop_m": "0.17",
    }.items():
        page.fill(f"#{slider}", value)
        seen.append(shown(page))
    for menu, value in {"sres": "B1", "infiltration": "passive", "weather_year": "2018", "region": "Noordveen"}.items():
        page.select_option(f"#{menu}", value)
        seen.append(shown(page))
    page.check("[value=area]")
    click_map(page, (-120, -100), (40, -60), (-60, 120))
    page.click("#finish")
    seen.append(shown(page))
    assert len(set(seen)) == len(seen)
    expect(page.locator("#path")).to_have_attribute("data-until", "2050")

    peatvox(
        "run", download(page, "#get-scenario", tmp_path), "--out", tmp_path / "out", "--set", "output.map_years=2040"
    )
    run = Run(tmp_path / "out")
    for column in ("net_t_co2e", "oxidation_t_co2", "subsidence_mm"):
        assert shown(page, column, "whole") == approx(run.summary[column][2040], abs=1e-6)
    assert download(page, "#get-totals", tmp_path).read_bytes() == run.bytes
    with rasterio.open(download(page, "#get-map", tmp_path)) as file:
        assert (file.read(1)[::-1] == run.maps.oxidation[0]).all()
    page.reload()
    assert shown(page) == seen[-1]
    page.click("#reset")
    assert shown(page) == seen[0]


def test_column_section_region_and_views(opened):
    page = opened
    click_map(page, (-90, -40))
    expect(page.locator("#column svg")).to_have_count(2)
    expect(page.locator("#column")).to_contain_text(re.compile("peat to .*2025: .* t CO₂ per ha.*2030: "))
    page.check("[value=section]")
    click_map(page, (-150, 0), (150, 20))
    expect(page.locator("#section")).to_contain_text("Section from A to B")
    assert page.locator("#section rect").count() > 300
    page.check("[value=region]")
    click_map(page, (0, 0))
    expect(page.locator("#region")).to_have_value("Middelbroek")
    page.select_option("#view", "ch4")
    expect(page.locator("#unit")).to_contain_text("t CH₄ per ha per year")
    page.check("#difference")
    expect(page.locator("#unit")).to_contain_text("than the baseline")
    expect(page.locator(".leaflet-control-scale")).to_contain_text("km")
    settle(page)


def test_meet_a_target(opened, demo):
    opened.fill("#target", "-30")
    opened.press("#target", "Enter")
    expect(opened.locator("#solution")).to_contain_text("meets it", timeout=60_000)
    assert 0.69 < shown(opened) / demo.summary.net_t_co2e[2025] <= 0.7


def test_keyboard_labels_and_phone_width(opened):
    page, before = opened, shown(opened)
    assert page.evaluate("[...document.querySelectorAll('input, select')].filter(e => !e.labels.length).length") == 0
    for _ in range(2):
        page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#raise_m-out")).to_have_text("+0.01 m")
    assert shown(page) < before
    page.press("#map", "Enter")
    expect(page.locator("#column")).to_contain_text("Column at x 120050")
    page.set_viewport_size({"width": 375, "height": 700})
    settle(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


def test_names_stay_text_and_subsidence_shows_its_parts(page, serve, study):
    study.peat(3, 3).set(
        regions__map=study.shapes("r.gpkg", [box(0, 0, 300, 300)], name=[HOSTILE]),
        title=HOSTILE,
        processes__consolidation=True,
    )
    page.goto(serve("serve", study.scenario()))
    page.select_option("#region", HOSTILE)
    expect(page.locator(".region-name")).to_have_text(HOSTILE)
    expect(page.locator("#regions")).to_contain_text(HOSTILE)
    page.fill("#search", "img")
    page.click("#matches button")
    assert shown(page) > 0 and HOSTILE in page.inner_text("#headline")
    click_map(page, (0, 0))
    expect(page.locator("#column")).to_contain_text(HOSTILE)
    expect(page.locator("#column")).to_contain_text("consolidation")
    assert pd.read_csv(download(page, "#get-totals", study.folder)).region[0] == "'" + HOSTILE
    assert page.locator("img[src=x]").count() == 0

    first, second = study.run(), study.run(groundwater__raise_m=0.2)
    ensemble = study.run(command="ensemble", ensemble__sweep={"climate.warming_c": [0, 1, 2]})
    peatvox("report", first.folder, second.folder, ensemble.folder, "--out", study.folder / "report.html")
    page.goto((study.folder / "report.html").as_uri())
    for words in (
        HOSTILE,
        "out2 against out1",
        "3 members in all",
        "What makes the land sink",
        "geotop.nc",
        "Limits and warnings",
    ):
        expect(page.locator("body")).to_contain_text(words)
    assert page.locator("img[src=x]").count() == 0
    assert page.evaluate("document.images.length > 10 && [...document.images].every(image => image.naturalWidth === 3)")


def test_demo_serves_itself(page, serve, tmp_path):
    page.goto(serve("demo", "--out", tmp_path, "--serve"))
    expect(page.locator("#synthetic")).to_be_visible()
    assert shown(page) > 0


def test_summer_water_shows_with_ditches_alone(opened):
    page = opened
    expect(page.locator("#supply")).to_be_hidden()
    expect(page.locator("#view [value=summer_supply]")).to_be_disabled()
    page.select_option("#infiltration", "pressure")
    page.select_option("#view", "summer_supply")
    expect(page.locator("#unit")).to_contain_text("m³ per ha")
    expect(page.locator("#supply")).to_contain_text(re.compile(r"draws a net \d.* m³ of water"))
    page.select_option("#mode", "seasonal")
    settle(page)
    expect(page.locator("#view")).to_have_value("oxidation")
