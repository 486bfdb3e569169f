PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint plugin clean

demo: $(VENV)/plot.stamp
	mkdir -p demo
	$(BIN)/ssp-gis solve sample_data/illinois_places.shp --from Peoria --to Champaign \
		-o demo/corridor.gpkg --plot demo/corridor.png --overwrite

test: $(VENV)/dev.stamp
	$(BIN)/pytest -n 2

lint: $(VENV)/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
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
