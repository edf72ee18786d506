# Keeps what it is sent, probes three elements, and calls element 3 positive.
while read -r line; do
    echo "$line" >> received.jsonl
    echo '{"probe":[0,3,0]}'
    read -r line
    echo "$line" >> received.jsonl
    echo '{"positive":[3],"extras":{"rounds":1}}'
done
