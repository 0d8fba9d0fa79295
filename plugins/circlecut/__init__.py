"""Cutting schedules for discs punched from sheared sheet metal."""
