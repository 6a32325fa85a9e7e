"""From a table with roles to facts: programs, flows, stations, floors."""
