PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
ALPENA = sample_data/michigan_places.shp --from "Alpena city" --to "Port Huron city"
ILLINOIS = sample_data/illinois_places.shp
QUINCY = $(ILLINOIS) --from Quincy --to Danville
JACKSBORO = sample_data/jacksboro_masts.csv --crs EPSG:4269 --from "Invented mast A" \
	--to "Invented mast L" --terrain sample_data/jacksboro_terrain.tif
LAST_YEAR = Peoria Champaign Springfield Quincy
THIS_YEAR = Peoria Decatur Galesburg Macomb Pontiac Taylorville
CITIES = $(LAST_YEAR) Rockford Carbondale
files = -o demo/$(1).gpkg --plot demo/$(1).png --overwrite

.PHONY: demo test test-slow test-all test-qgis-latest lint plugin clean

demo: $(VENV)/plot,terrain.stamp
	mkdir -p demo
	$(BIN)/ssp-gis solve $(ILLINOIS) --from Peoria --to Champaign $(call files,corridor) \
		--report demo/corridor.html
	$(BIN)/ssp-gis solve $(ALPENA) $(call files,no_rules)
	$(BIN)/ssp-gis solve $(ALPENA) --build-within sample_data/michigan_land.shp $(call files,on_land)
	$(BIN)/ssp-gis tree $(ILLINOIS) $(CITIES:%=--terminal %) $(call files,tree)
	$(BIN)/ssp-gis solve $(JACKSBORO) --site-height height_m --max-link 12km --frequency 915 \
		$(call files,terrain) --profile demo/profile.png
	$(BIN)/ssp-gis route sample_data/jacksboro_masts.csv --crs EPSG:4269 --site-height height_m \
		--along sample_data/jacksboro_road.geojson --terrain sample_data/jacksboro_terrain.tif \
		--max-range 12km --build-cost 4 --min-share 90% $(call files,route)
	$(BIN)/ssp-gis tradeoff $(QUINCY) --plot demo/tradeoff.png --overwrite
	$(BIN)/ssp-gis solve $(QUINCY) --backup --max-range 10km --build-cost 8 $(call files,backup)
	$(BIN)/ssp-gis tree $(ILLINOIS) $(LAST_YEAR:%=--terminal %) $(call files,last_year)
	$(BIN)/ssp-gis tree $(ILLINOIS) $(THIS_YEAR:%=--terminal %) --built demo/last_year.gpkg \
		$(call files,extension)

test: $(VENV)/dev.stamp
	$(BIN)/pytest -n 2 -m "not slow"

# What `make test` leaves out: the runs in QGIS, and the long random ones.
test-slow: $(VENV)/dev.stamp
	$(BIN)/pytest -n 2 -m slow

test-all: $(VENV)/dev.stamp
	$(BIN)/pytest -n 2

# The plugin's tests on the current QGIS. ARGS go to pytest, as in ARGS="-k batch".
test-qgis-latest: $(VENV)/dev.stamp
	.ci/qgis-latest $(BIN)/pytest -n 2 -o testpaths=tests/plugin $(ARGS)

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/flake8 --select QGS101,QGS102,QGS103,QGS104,QGS106,QGS107,QGS4 qgis_plugin
	$(BIN)/mypy
	PYTHONPATH=qgis_plugin $(BIN)/lint-imports --no-cache

plugin:
	$(PYTHON) qgis_plugin/build_zip.py

# One stamp for each set of extras, so that the demo does not wait for the test tools.
$(VENV)/%.stamp: pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@

clean:
	rm -rf $(VENV) demo dist
