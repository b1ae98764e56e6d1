package main

func Example() {
	main()
	// Output: order 7 is paid
}
