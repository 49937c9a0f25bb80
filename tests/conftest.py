import gc

import pytest
from qgis.core import QgsApplication, QgsProject

from shakewise.plugin.algorithms.provider import Provider


@pytest.fixture(scope="session")
def provider(qgis_app):
    provider = Provider()
    QgsApplication.processingRegistry().addProvider(provider)
    yield provider
    # A layer that outlives QGIS crashes the process as it is destroyed.
    gc.collect()


@pytest.fixture
def project(provider):
    yield QgsProject.instance()
    QgsProject.instance().clear()
