"""An opener is the one Python call that the core makes for all the containers of a call."""
