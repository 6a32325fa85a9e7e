"""The one canvas: it shows plans, plays moves, and takes the drags that draw a floor or move a station."""
