"""The one reader of files and frames, for solving without a database and for loading one."""

from siting._files.dataset import read_dataset
from siting._files.links import Links
from siting._files.tables import Tables, read_tables

__all__ = ["Links", "Tables", "read_dataset", "read_tables"]
