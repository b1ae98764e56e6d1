package main

func Example() {
	main()
	// Output:
	// INFO before the block
	// ERROR inside the block
	// INFO in a sibling goroutine, meanwhile
	// ERROR still inside the block
	// INFO after the panic: disk on fire
}
