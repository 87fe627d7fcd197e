"""Audio in the formats that only FFmpeg writes."""

import av


def encode(file, samples, rate, codec, layout, container=None, **options):
    """`samples` are (frames, channels) of floats. A path's suffix can stand for `container`."""
    precision = {"float32": "flt", "float64": "dbl"}[samples.dtype.name]
    frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), format=precision, layout=layout)
    frame.sample_rate, frame.pts = rate, 0
    with av.open(file, "w", format=container, options=options) as output:
        stream = output.add_stream(codec, rate, layout=layout)
        output.mux(stream.encode(frame) + stream.encode(None))
