"""Readers that turn tables with known column roles into programs, flows, stations and floors."""
