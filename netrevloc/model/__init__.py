"""Clients, places, their ids and their coordinates."""
