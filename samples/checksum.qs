/// Whether the digits pass Luhn's check.
function Luhn(digits : Int[]) : Bool {
    mutable total = 0;
    for place in 0..Length(digits) - 1 {
        let digit = digits[place];
        if digit > 9 {
            return false;
        }
        let weighted = place % 2 == 1 ? 2 * digit | digit;
        total += weighted > 9 ? weighted - 9 | weighted;
    }
    total % 10 == 0
}
