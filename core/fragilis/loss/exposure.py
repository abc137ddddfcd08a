"""Assets, sites and the distances between them."""

from dataclasses import dataclass

import numpy as np

from fragilis.numerics.arrays import FloatArray, IntArray, floats

EARTH_RADIUS_KM = 6371.0


@dataclass(frozen=True, eq=False)
class Exposure:
    """``kind`` indexes ``classes``."""

    ids: tuple[str, ...]
    lon: FloatArray
    lat: FloatArray
    kind: IntArray
    value: FloatArray
    classes: tuple[str, ...]

    def take(self, rows: IntArray) -> "Exposure":
        ids = tuple(self.ids[row] for row in rows)
        return Exposure(ids, self.lon[rows], self.lat[rows], self.kind[rows], self.value[rows], self.classes)

    def gathered(self, cell_km: float) -> "Exposure":
        """One asset for each class in each square cell, at the centre of the cell's value."""
        degrees = np.degrees(cell_km / EARTH_RADIUS_KM)
        east = (self.lon - self.lon[0] + 180) % 360 - 180
        across = (east - east.min()) * np.cos(np.radians(self.lat.mean()))
        corners = np.floor(np.stack([across, self.lat - self.lat.min()], axis=-1) / degrees)
        cell = np.unique(corners, axis=0, return_inverse=True)[1].ravel()
        weight = np.maximum(self.value, 1e-12)
        lon, lat = (np.bincount(cell, weight * v) / np.bincount(cell, weight) for v in (east, self.lat))
        keys, asset = np.unique(cell * len(self.classes) + self.kind, return_inverse=True)
        cells, kinds = np.divmod(keys, len(self.classes))
        ids = tuple(f"cell {c + 1} {self.classes[k]}" for c, k in zip(cells, kinds))
        return Exposure(
            ids,
            lon[cells] + self.lon[0],
            lat[cells],
            kinds,
            floats(np.bincount(asset, self.value)),
            self.classes,
        )


def positions(lon: FloatArray, lat: FloatArray) -> FloatArray:
    """Points in space, in km."""
    lon, lat = np.radians(lon), np.radians(lat)
    return floats(
        EARTH_RADIUS_KM
        * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
    )


def _along_surface(chord: FloatArray) -> FloatArray:
    return floats(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / (2 * EARTH_RADIUS_KM), 1.0)))


def nearest(points: FloatArray, sites: FloatArray) -> tuple[IntArray, FloatArray]:
    """Each point's nearest site, and the distance to it in km."""
    from scipy.spatial import KDTree

    chord, index = KDTree(sites).query(points)
    return index, _along_surface(chord)


def distances(sites: FloatArray) -> FloatArray:
    from scipy.spatial.distance import cdist

    return _along_surface(cdist(sites, sites))
