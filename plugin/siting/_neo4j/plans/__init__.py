"""Stored plans: writing, reading and removing them, each as a whole."""
