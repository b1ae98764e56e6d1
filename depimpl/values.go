package depimpl

// Values1 is a frame of one value. A proxy names these types because gofmt gives
// each field of a struct a line.
type Values1[A any] struct {
	V0 A
}

// Values2 is a frame of two values.
type Values2[A, B any] struct {
	V0 A
	V1 B
}

// Values3 is a frame of three values.
type Values3[A, B, C any] struct {
	V0 A
	V1 B
	V2 C
}

// Values4 is a frame of four values.
type Values4[A, B, C, D any] struct {
	V0 A
	V1 B
	V2 C
	V3 D
}

// Values5 is a frame of five values.
type Values5[A, B, C, D, E any] struct {
	V0 A
	V1 B
	V2 C
	V3 D
	V4 E
}

// Values6 is a frame of six values. For more, V5 is a frame of the rest.
type Values6[A, B, C, D, E, F any] struct {
	V0 A
	V1 B
	V2 C
	V3 D
	V4 E
	V5 F
}
