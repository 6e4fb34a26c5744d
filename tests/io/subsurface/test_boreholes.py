"""Synthetic boreholes, with the element and column names of BRO's and DINOloket's downloads."""

import pytest
from pytest import approx
from support import SOUTH, WEST


def soil_layer(top, bottom, name, percent=None):
    content = "" if percent is None else f'<c:organicMatterContent uom="%">{percent}</c:organicMatterContent>'
    return (
        f'<c:soilLayer><c:upperBoundary uom="m">{top}</c:upperBoundary>'
        f'<c:lowerBoundary uom="m">{bottom}</c:lowerBoundary>'
        f"<c:layerComponent><c:soilType><c:standardSoilName>{name}</c:standardSoilName>"
        f"<c:incompleteFractionSpecification>{content}</c:incompleteFractionSpecification>"
        "</c:soilType></c:layerComponent></c:soilLayer>"
    )


def bro(layers, kind="BHR_O", log="c:result"):
    return (
        f'<r xmlns:c="c"><{kind}><deliveredLocation><c:location srsName="urn:ogc:def:crs:EPSG::28992">'
        f"<pos>{WEST + 150} {SOUTH + 50}</pos></c:location></deliveredLocation>"
        f"<boreholeSampleDescription><{log}>{''.join(layers)}</{log}></boreholeSampleDescription></{kind}></r>"
    )


def table(study, rows):
    study.set(processes__consolidation=True)
    path = study.text("table.csv", "thickness_m,organic_fraction,lithoclass\n" + rows)
    return study.run(subsurface__profile=path).summary.to_numpy()


def test_a_soil_borehole_keeps_its_organic_contents_and_place(study):
    right = table(study, "0.3,0.12,2\n1,0.65,1\n0.2,0,6\n")
    layers = [
        soil_layer(0, 0.3, "sterkSiltigeKlei", 12),
        soil_layer(0.3, 1.3, "zwakKleiigVeen", 65),
        soil_layer(1.3, 1.5, "kleiigZand"),
    ]
    study.set(subsurface__profile=study.text("bhr.xml", bro(layers)))
    run = study.run(groundwater__glg=study.raster("glg.tif", [[2, 0.65]]))
    assert run.summary.to_numpy() == approx(right) and "0.20 m of its 1.50 m have no organic" in run.done.stderr
    assert "gap or an overlap at 0.30 m" in study.refusal(subsurface__profile=study.text("gap.xml", bro(layers[::2])))


@pytest.mark.parametrize("source", ["BRO", "DINOloket"])
def test_a_borehole_with_names_alone(study, source):
    rows = [(0, 0.2, "klei"), (0.2, 3, "veen")]
    if source == "BRO":
        form = "<layer><upperBoundary>{}</upperBoundary><lowerBoundary>{}</lowerBoundary>"
        form += "<soil><geotechnicalSoilName>{}</geotechnicalSoilName></soil></layer>"
        text = bro([form.format(*row) for row in rows], "BHR_GT_O", "descriptiveBoreholeLog")
    else:
        text = '"ALGEMENE GEGEVENS BORING"\n"NITG-nr"\n"B99A0001"\n,,,\n"LITHOLOGIE LAGEN"\n'
        text += '"Bovenkant laag (m beneden maaiveld)","Onderkant laag (m beneden maaiveld)","Hoofdgrondsoort"\n'
        text += (
            "".join('"{}","{}","{}"\n'.format(*row) for row in rows) + ',,,\n"LITHOLOGIE SUBLAGEN"\n"0","1","zand"\n'
        )
    right = table(study, "0.2,0,2\n2.8,0.8,1\n")
    run = study.run(subsurface__profile=study.text("borehole.txt", text))
    assert run.summary.to_numpy() == approx(right) and "ends in peat at 3.00 m" in run.done.stderr
