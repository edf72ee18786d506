# Reports the seed that it is sent.
while read -r line; do
    seed=${line#*\"seed\":}
    echo "{\"positive\":[],\"extras\":{\"seed_sent\":${seed%%,*}}}"
done
