package main

func Example() {
	main()
	// Output:
	// 2 checks
	// Queue: no broker
}
