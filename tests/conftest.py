import gc

import pytest
from qgis.core import QgsApplication, QgsMapLayer, QgsProject
from qgis.PyQt import sip

from shakewise.plugin.algorithms.provider import Provider


@pytest.fixture(scope="session")
def provider(qgis_app):
    provider = Provider()
    QgsApplication.processingRegistry().addProvider(provider)
    yield provider
    # A layer that outlives QGIS crashes the process. PyQGIS never frees the traceback of a failed
    # algorithm, and so keeps the layers of the test that ran it.
    for thing in gc.get_objects():
        if issubclass(type(thing), QgsMapLayer) and not sip.isdeleted(thing) and sip.ispyowned(thing):
            sip.delete(thing)


@pytest.fixture
def project(provider):
    yield QgsProject.instance()
    QgsProject.instance().clear()
