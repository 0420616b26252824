"""What the reader made of its sources, in a form that is easy to compare."""

import numpy as np

from siting._files import read_dataset
from siting._model.config import split_sources


def read(**keys):
    return read_dataset(*split_sources(keys))


def trips(**keys):
    return trips_in(read(**keys))


def trips_in(dataset):
    """Every trip that can be made, by the ids of its client and its site."""
    lengths = dataset.distances.from_clients(np.arange(len(dataset.clients)))
    return {
        (dataset.clients.ids[client], dataset.facilities.ids[site]): lengths[client, site]
        for client, site in np.argwhere(np.isfinite(lengths))
    }
