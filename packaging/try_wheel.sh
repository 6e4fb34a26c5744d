#!/usr/bin/env bash
# What a user without root does with the wheel and the notebook that lie beside this script.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
wheel=$(echo "$here"/peatvox-*.whl)
[ "$(id -u)" -ne 0 ]
cd

SECONDS=0
python3 -m venv venv
PATH=$PWD/venv/bin:$PATH
pip install --quiet --no-cache-dir "$wheel"
echo "Installing the wheel and all that it needs took $SECONDS s."
[ $SECONDS -lt 60 ]
peatvox demo --out demo | tail -n 2
python -c "import peatvox; print(peatvox.open_results('demo'))"

pip install --quiet "$wheel[plot,geo]" nbclient ipykernel rasterio
mkdir notebook
cp "$here"/*.ipynb notebook/
jupyter execute notebook/*.ipynb
[ -s notebook/study/report.html ]

# Each of these has a GDAL or an HDF5 of its own, and conda would name other data for them.
# `import peatvox` alone would load none of its libraries yet.
for modules in "peatvox._core, rasterio, pyogrio, netCDF4" "netCDF4, pyogrio, rasterio, peatvox._core"; do
  UDUNITS2_XML_PATH=/nowhere python -W ignore - << END
import $modules

peatvox.run("demo/scenario.toml", {"output.geotiff": True}).write("beside")
assert rasterio.open("beside/oxidation_2050.tif").crs.to_epsg() == 28992
assert pyogrio.read_info("beside/regions.gpkg")["crs"] == "EPSG:28992"
assert netCDF4.Dataset("beside/maps.nc")["oxidation"][:].max() > 0
assert peatvox.compare("demo", "beside").figures.saved == 0
END
done
PROJ_DATA=/nowhere PROJ_LIB=/nowhere GDAL_DATA=/nowhere peatvox run demo/scenario.toml --out elsewhere > /dev/null
cmp demo/totals.csv elsewhere/totals.csv
