package main

func Example() {
	main()
	// Output:
	// session 1 serves /rope
	// session 1 ends
	// session 2 serves /twine
	// session 2 ends
}
