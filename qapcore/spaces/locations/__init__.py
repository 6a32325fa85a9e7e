"""Spaces whose locations are given, so that a layout assigns stations to locations.

There are three models, each in a folder with its methods: `single` has one station at each
location, in `shared` stations share a location, and in `spread` a station takes several.

The other folders serve the models. `search` has what their searches share, `kernels` the kernels
that several of them use, and `milp` the integer programs. `bounds` has strong lower bounds where
each station takes one location. `nonquadratic` has the methods for costs that are no sum over pairs
of places.

Of the modules here, `space` defines the spaces, and `model` and `capacity_model` are what the
models have in common. `places`, `rules`, `fit` and `crowding` say what a layout is and what it must
satisfy. `placer` and `search_profile` set up the methods that all models share. `reading`,
`tracing` and `new_location` bring locations into a project, and `plan` and `views` show them.
"""
