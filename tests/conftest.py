import pytest
from qgis.core import QgsApplication, QgsProject

from shakewise.plugin.algorithms.provider import Provider


@pytest.fixture(scope="session")
def provider(qgis_app):
    provider = Provider()
    QgsApplication.processingRegistry().addProvider(provider)
    return provider


@pytest.fixture
def project(provider):
    yield QgsProject.instance()
    QgsProject.instance().clear()
