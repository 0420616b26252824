"""The one reader of files and frames, for solving without a database and for loading one."""

from siting._files.assignments import read_assignments
from siting._files.dataset import on_roads, read_dataset
from siting._files.tables import Tables, read_tables

__all__ = ["Tables", "on_roads", "read_assignments", "read_dataset", "read_tables"]
