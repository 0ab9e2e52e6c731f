// Launches the program at a URL, with options in JSON, and prints the results once.
import { launch, placement } from 'multipol';

const results = await launch(process.argv[2], JSON.parse(process.argv[3]));
if (placement().isFirstProcess) console.log(JSON.stringify(results));
