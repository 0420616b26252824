"""Jobs: `(:SitingJob)` nodes that anyone can create, and the worker that runs them."""

from siting._calls.jobs.worker import work

__all__ = ["work"]
