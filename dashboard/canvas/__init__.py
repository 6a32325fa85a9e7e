"""The canvas, which shows plans, plays moves, and takes drags that draw or rearrange a floor."""
