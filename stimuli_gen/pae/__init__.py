"""Primary-ambient extraction from end to end: mixing a scene, splitting it, scoring, upmixing."""
