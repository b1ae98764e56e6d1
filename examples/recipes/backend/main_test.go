package main

func Example() {
	main()
	// Output:
	// open memory
	// keep rope in memory
	// open data
	// write rope to data
	// close data
}
