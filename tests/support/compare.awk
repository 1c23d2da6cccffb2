# awk -f compare.awk RELATION A B MARGIN: fails unless A and B are numbers in that relation.
function number(text) {
    if (text == "-inf")
        return -1e300
    if (text !~ /^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$/) {
        print "not a number: '" text "'"
        exit 1
    }
    return text + 0
}

BEGIN {
    relation = ARGV[1]
    difference = number(ARGV[2]) - number(ARGV[3])
    margin = number(ARGV[4])
    if (relation == "less" && difference < margin || relation == "greater" && difference > margin ||
        relation == "near" && difference <= margin && -difference <= margin)
        exit 0
    print "actual:   " ARGV[2]
    print "expected: " relation (relation == "near" ? " " : " than ") ARGV[3] \
        (margin ? ", with a margin of " margin : "")
    exit 1
}
