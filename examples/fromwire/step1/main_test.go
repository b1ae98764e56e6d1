package main

func Example() {
	main()
	// Output:
	// opened memory
	// Hello, Ada
	// closed memory
}
