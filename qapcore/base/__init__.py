"""What every part uses: names, units, limits and tolerances."""
